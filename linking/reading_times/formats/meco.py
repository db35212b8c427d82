"""The Multilingual Eye-movement Corpus (Siegelman et al. 2022), and other word reports of popEye."""

from linking.reading_times.formats.eye_tracking import EyeTracking
from linking.reading_times.sources import File


class Meco(EyeTracking):
    name = "MECO"
    columns = {
        "subject": "uniform_id subid",
        "item": "itemid trialid",
        "position": "ianum wordnum",
        "word": "ia word",
    }
    measures = {
        "gaze": "firstrun.dur",
        "first-fixation": "firstfix.dur",
        "go-past": "firstrun.gopast",
        "total": "dur",
        "skip": "firstrun.skip skip",
        "regression": "firstrun.reg.out",
        "regression-in": "reg.in",
    }
    rewords = True  # a text has the same number in every language
    first_pass = r"firstrun(?!skip).+|(first|single)fix.+"
    durations = r"(firstrun|firstfix|singlefix)?dur|firstrungopast(sel)?"

    def recognises(self, file: File) -> bool:
        own = any(map(file.has, ("firstrun.dur", "firstfix.dur", "firstrun.gopast", "firstrun.skip")))
        return own or file.has("ianum", "dur")
