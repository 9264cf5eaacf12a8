"""The public docstrings explain every parameter, result and error, and their examples run."""

import doctest
import inspect
import re

import pytest

import monitor
from monitor.analysis.one_series.explanation import Explanation
from monitor.ingest.receipt import Receipt

# These cannot fail on arguments of the declared types, so they have no section "Raises".
NEVER_RAISE = {
    "Event",
    "Explanation",
    "PathsurgeError",
    "PathsurgeWarning",
    "Receipt",
    "Settings.as_dict",
    "Settings.differences",
    "Settings.min_nc",
    "Settings.step_root",
    "StorageError",
}


def public_objects():
    """Return all that `monitor` exports, the methods and properties of its classes, and the classes of its results."""
    objects = {"Explanation": Explanation, "Receipt": Receipt}
    for name in monitor.__all__:
        exported = objects[name] = getattr(monitor, name)
        if not inspect.isclass(exported) or issubclass(exported, Exception):
            continue
        for member_name, member in inspect.getmembers(exported):
            if not member_name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property)):
                objects[f"{name}.{member_name}"] = member
    return objects


PUBLIC = public_objects()
CALLABLES = [name for name, public in PUBLIC.items() if callable(public)]
FUNCTIONS = [name for name, public in PUBLIC.items() if inspect.isroutine(public)]


def docstring(name):
    return inspect.cleandoc(PUBLIC[name].__doc__ or "")


def sections(name):
    """Return the text under each underlined heading of a docstring."""
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}\n", docstring(name), flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def explained(name, *headings):
    """Return what these sections explain: the start of each line that has an indented description under it."""
    text = "\n".join(sections(name).get(heading, "") for heading in headings)
    return re.findall(r"^\**(\w+).*\n +\S", text, re.MULTILINE)


def parameters(name):
    """Return the names of the parameters that `help()` shows, and of any `**keywords` that stand for them."""
    public = PUBLIC[name]
    if inspect.isclass(public):
        if issubclass(public, Exception):
            return set()
        public = public.__init__
    names = set(inspect.signature(public).parameters) | set(public.__annotations__)
    return {name for name in names - {"self", "return"} if not name.startswith("_")}


def test_methods_and_properties_count_as_public():
    assert {"analyze", "Monitor", "Monitor.ingest", "Settings.of", "Detector.state"} <= PUBLIC.keys()


@pytest.mark.parametrize("name", CALLABLES)
def test_every_parameter_is_explained_and_no_other(name):
    assert set(explained(name, "Parameters", "Other Parameters", "Attributes")) == parameters(name)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_every_result_is_explained(name):
    has_result = inspect.signature(PUBLIC[name]).return_annotation is not None
    assert bool(explained(name, "Returns")) == has_result


@pytest.mark.parametrize("name", sorted(set(CALLABLES) - NEVER_RAISE))
def test_the_errors_are_explained(name):
    errors = set(explained(name, "Raises"))
    assert errors
    assert errors <= {"PathsurgeError", "StorageError"}


@pytest.mark.parametrize("name", PUBLIC)
def test_there_is_an_example_that_runs_by_itself(name):
    assert ">>>" in sections(name).get("Examples", "")
    example = doctest.DocTestParser().get_doctest(docstring(name), globs={}, name=name, filename=None, lineno=0)
    report = []
    result = doctest.DocTestRunner(verbose=False).run(example, out=report.append)
    assert not result.failed, "".join(report)
