"""Why the run in view is not the answer for the capture and the set-up that the page now has."""

from detectors.app import form as forms
from detectors.app.folder import Folder
from detectors.app.inputs import capture_of
from detectors.app.runs import Runs


def outdated(folder: Folder, runs: Runs, run: str, capture: str, form: forms.Form) -> list[str]:
    """A sentence for each cause. With none, a new scan would give the same verdict."""
    if not folder.path(run).is_file():
        return ["Its result file is no longer in the folder."]
    if not runs.has_setup(run):
        return ["It was not made here, so its set-up may not be the one on the left."]
    inputs, then = runs.inputs(run), runs.form(run)
    causes = []
    if (scanned := capture_of(inputs)) is None:
        keys = forms.SWEEP_KEYS - {"start", "stop"}  # The radio's own fields overrule these.
        then, form = ({key: each[key] for key in keys if key in each} for each in (then, form))
    elif capture and capture != scanned:
        causes.append(f"It is of {scanned}, not of {capture}.")
    for each in filter(runs.files.has_changed, inputs):
        causes.append(f"{each.name} has changed since.")
    for key, old, new in forms.differences(folder, then, form):
        causes.append(f"{key.capitalize()} was {old}, and is now {new}.")
    return causes
