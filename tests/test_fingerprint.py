"""What counts as an edit of the code, and which code stands behind a script."""

import pytest

from eddyband.dag.fingerprint import fingerprint, needs_openfoam
from eddyband.foam.cpp_text import without_comments
from eddyband.paths import workflow_root

SCRIPT = "def twice(x):\n    return 2 * x\nname = 'a # b'\n"


@pytest.fixture
def code_of(tmp_path_factory):
    def read(text):
        script = tmp_path_factory.mktemp("scripts") / "script.py"
        script.write_text(text)
        return fingerprint(script)

    return read


def test_comments_docstrings_and_layout_are_no_edit(code_of):
    edited = '"""Doc."""\n\ndef twice(\n  x,\n):\n  "Doc."\n  return 2*x  # why\nname = "a # b"\n'
    assert code_of(edited) == code_of(SCRIPT)


@pytest.mark.parametrize(
    "edit", [("2", "2.0"), ("2", "True"), ("*", "+"), ("# b", "# c"), ("name", "    name")]
)
def test_any_other_change_is_one(code_of, edit):
    assert code_of(SCRIPT.replace(*edit)) != code_of(SCRIPT)


@pytest.mark.parametrize(
    "statement",
    [
        "import eddyband.closure.rita as rita",
        "from eddyband.closure import rita",
        "from eddyband.closure.rita import (\n    rita_mask,  # (sic)\n)",
        "def later():\n    import os; from eddyband.closure.rita import rita_mask",
    ],
)
def test_every_form_of_import_is_followed(code_of, statement):
    assert {"closure/rita.py", "fields.py"} <= code_of(statement).keys()
    assert code_of(f"text = {statement!r}").keys() == {"scripts/script.py"}


def test_cpp_keeps_its_strings_and_directives():
    plain = b'#define A 1\nf("// a  b", \'"\');\ng();'
    commented = b'/* "x\n */\n#define A /* 2\n */ 1 // one\n\n  f("// a  b", \'"\'); // "\ng();\n'
    assert without_comments(commented) == plain


@pytest.mark.parametrize(
    ("script", "solves"),
    [("baseline", True), ("solve_members", True), ("mask", False), ("sample", False)],
)
def test_only_what_solves_depends_on_the_solver_and_on_openfoam(script, solves):
    code = fingerprint(workflow_root() / f"scripts/{script}.py")
    assert needs_openfoam(code) == ("foam/cpp/solver/library.C" in code) == solves
    assert not any("cpp/live/" in name for name in code)


@pytest.mark.parametrize("script", ["import_case", "inspect_case", "copy_case"])
def test_what_reads_a_case_depends_on_the_lines_differences(script):
    assert "foam/line.py" in fingerprint(workflow_root() / f"scripts/{script}.py")
