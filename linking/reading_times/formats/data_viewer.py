"""Interest-area reports of SR Research's EyeLink Data Viewer, such as those of Provo and OneStop."""

from linking.reading_times.formats.eye_tracking import EyeTracking
from linking.reading_times.sources import File


class DataViewer(EyeTracking):
    name = "Data Viewer"
    columns = {"word": "IA_LABEL"}  # what was on the screen; other columns of words were merged in later
    measures = {
        "gaze": "IA_FIRST_RUN_DWELL_TIME",
        "first-fixation": "IA_FIRST_FIXATION_DURATION",
        "go-past": "IA_REGRESSION_PATH_DURATION",
        "total": "IA_DWELL_TIME",
        "skip": "IA_SKIP",
        "regression": "IA_REGRESSION_OUT",
        "regression-in": "IA_REGRESSION_IN",
    }
    rewords = True
    missing = (*EyeTracking.missing, "UNDEFINED", "UNDEFINEDnull")
    first_pass = r"ia(first(run|fixation|saccade).+|(selective)?regressionpathduration|regressionout(count)?)"
    durations = r"ia(dwelltime|firstrundwelltime|firstfixationduration|(selective)?regressionpathduration)"
    progressive = "IA_FIRST_FIX_PROGRESSIVE"

    def recognises(self, file: File) -> bool:
        return bool(self.offered(file.table)) or file.has("IA_SELECTIVE_REGRESSION_PATH_DURATION")
