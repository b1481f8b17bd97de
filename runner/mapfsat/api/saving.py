"""`save`: an instance, a plan or a picture, to the format that the file's suffix names."""

import os
from pathlib import Path

from mapfcnf.errors import InputError
from mapfcnf.problem.arguments import wrong_type
from mapfcnf.problem.checker import check_plan
from mapfcnf.problem.described import same_problem
from mapfcnf.problem.instance import Instance, with_text_names
from mapfsat.api.arguments import file_path, require_instance
from mapfsat.formats.instances import INSTANCE_FORMATS, save_instance
from mapfsat.formats.plans import PLAN_FORMATS, load_plan, plan_format, plan_text
from mapfsat.pictures import PICTURE_FORMATS, save_picture
from mapfsat.result import Result, attached_instance, outcome_of
from mapfsat.storage.files import write_text


def save(path: str | os.PathLike[str], instance: Instance, result: Result | None = None) -> None:
    """Write the result's plan, or without a result the instance, in the format of the suffix.

    `.html`, `.svg` and `.gif` give a picture of either.
    """
    file = file_path(path)
    require_instance(instance)
    instance = with_text_names(instance)
    if result is not None and not isinstance(result, Result):
        raise wrong_type("result", "a Result, such as solve(instance) gives, or None", result)
    suffix = file.suffix.lower()
    if suffix[1:] in PICTURE_FORMATS:
        _draw(file, suffix[1:], instance, result)
        return
    _require_suffix(file, with_result=result is not None)
    if result is None:
        save_instance(instance, file)
    else:
        _write_plan(file, instance, result)


def _draw(file: Path, format: str, instance: Instance, result: Result | None) -> None:
    if result is None:
        save_picture(file, format, instance, None, "vacant")
    else:  # an old plan on a changed map is worth a look, but its proof does not carry over
        outcome = None if _is_of_another(instance, result) else outcome_of(result)
        save_picture(file, format, instance, result.paths, result.rule, outcome, result.headings)


def _write_plan(file: Path, instance: Instance, result: Result) -> None:
    if _is_of_another(instance, result):
        raise InputError("the result is of another instance; pass the one that was solved")
    if result.paths is None:
        if _holds_a_plan(file, instance):
            cause = f"it holds a plan, and this result ({result.status}) has none; use another name"
            raise InputError(cause, str(file))
    elif faults := check_plan(instance, result.paths, result.rule, headings=result.headings):
        raise InputError(f"the plan is not valid for this instance: {faults[0].message}")
    format = plan_format(file, None, instance)
    write_text(file, plan_text(format, instance, result))
    if instance.floor is not None:
        from mapfsat.api.floors import warn_if_not_in_metres  # slow to import

        warn_if_not_in_metres(format, file)


def _is_of_another(instance: Instance, result: Result) -> bool:
    return not same_problem(attached_instance(result) or instance, instance)


def _holds_a_plan(file: Path, instance: Instance) -> bool:
    try:
        return file.is_file() and bool(load_plan(file, instance).paths)
    except InputError:
        return False


def _require_suffix(file: Path, with_result: bool) -> None:
    of_instances = [suffix for known in INSTANCE_FORMATS.values() for suffix in known.suffixes]
    of_plans = [suffix for known in PLAN_FORMATS.values() for suffix in known.suffixes if suffix]
    suffix = file.suffix.lower()
    if suffix in (of_plans if with_result else of_instances):
        return
    if suffix in of_instances:
        cause = f"a {suffix} file holds an instance; leave out the result"
    elif suffix in of_plans:
        cause = f"a {suffix} file holds a plan; pass the result too"
    else:
        fitting = [
            *(of_plans if with_result else of_instances),
            *(f".{p}" for p in PICTURE_FORMATS),
        ]
        cause = f"its suffix names no format; use one of {', '.join(fitting)}"
    raise InputError(cause, str(file))
