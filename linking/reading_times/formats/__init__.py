"""What is particular to the files of each experiment program or corpus: a module for each."""

from linking.reading_times.formats.base import Format
from linking.reading_times.formats.data_viewer import DataViewer
from linking.reading_times.formats.geco import Geco
from linking.reading_times.formats.ibex import Ibex
from linking.reading_times.formats.jspsych import JsPsych
from linking.reading_times.formats.linger import Linger
from linking.reading_times.formats.maze import MazeTable
from linking.reading_times.formats.meco import Meco
from linking.reading_times.formats.natural_stories import NaturalStories
from linking.reading_times.formats.pcibex_table import PcibexTable
from linking.reading_times.formats.psychopy import PsychoPy
from linking.reading_times.formats.wide import Wide

__all__ = ["FORMATS", "Format"]

# The first that recognises a file reads it. Those whose files are no tables come first:
# Ibex's results, saved with tabs, could pass for Linger's.
FORMATS: list[Format] = [
    Ibex(), Linger(), JsPsych(), DataViewer(), Geco(), Meco(), PcibexTable(), PsychoPy(), Wide(),
    MazeTable(), NaturalStories(), Format(),
]  # fmt: skip
