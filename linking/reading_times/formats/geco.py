"""The Ghent Eye-Tracking Corpus (Cop et al. 2017). Trials are numbered afresh in each part."""

from linking.reading_times.formats.eye_tracking import EyeTracking
from linking.reading_times.sources import File


class Geco(EyeTracking):
    name = "GECO"
    columns = {"item": "LANGUAGE,PART,TRIAL PART,TRIAL TRIAL", "position": "WORD_ID_WITHIN_TRIAL"}
    measures = {
        "gaze": "WORD_GAZE_DURATION",
        "first-fixation": "WORD_FIRST_FIXATION_DURATION",
        "go-past": "WORD_GO_PAST_TIME",
        "total": "WORD_TOTAL_READING_TIME",
        "skip": "WORD_SKIP",
    }
    rewords = True
    first_pass = r"word(gazeduration|first(run|fixation).+|(selective)?gopasttime)"
    durations = r"word(gazeduration|firstfixationduration|(selective)?gopasttime|totalreadingtime)"
    progressive, skip_is_total = "WORD_FIRST_FIX_PROGRESSIVE", True

    def recognises(self, file: File) -> bool:
        return file.has("WORD_ID_WITHIN_TRIAL") and bool(self.offered(file.table))
