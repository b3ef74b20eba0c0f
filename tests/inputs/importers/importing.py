"""Import a source, and plan the study that it gives."""

import datetime as dt

from dispatch import InputError, load_study, schedule
from dispatch.inputs.importers import import_study
from dispatch.reporting.folder import write_new_files

DATE = dt.date(2024, 1, 1)


def imported(source, folder):
    """What the import gives, and the study as it loads from the files."""
    result = import_study(source, DATE)
    write_new_files(folder / "study", result.files())
    return result, load_study(folder / "study", {"commitment.gap": 0})


def planned(source, folder):
    """The plan of all its days, and the import's warnings."""
    result, study = imported(source, folder)
    return schedule(study, result.date, days=result.days), " ".join(result.warnings)


def loads_or_is_refused(folder, content):
    (path := folder / "case").write_bytes(content)
    try:
        files = import_study(path, DATE).files()
    except InputError as error:
        for problem in error.problems:
            assert problem.file == str(path) and problem.message and problem.remedy
            assert str(problem).isprintable()
    else:
        write_new_files(folder / "study", files)
        load_study(folder / "study")
