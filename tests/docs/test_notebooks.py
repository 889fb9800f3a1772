"""The derivation notebooks run, and what is stored of them can be read without running."""

import ast
import json
import re
import sys

import nbformat
import pytest
from marks import long_but
from nbclient.exceptions import CellExecutionError

import netgen
import netgen.notebook
from tools import notebooks

NAMES = ["boost", "constant_off_time_buck", "current_mode_control", "quasi_resonant_buck", "sepic"]


def stored(name):
    return nbformat.read(notebooks.FOLDER / f"{name}.ipynb", as_version=4)


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def scratch(folder, *sources):
    path = folder / "scratch.ipynb"
    nbformat.write(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources]), path)
    return path


@pytest.mark.parametrize("name", [*NAMES, "support"])
def test_it_uses_only_public_names(name):
    public = {"netgen": netgen.__all__, "netgen.notebook": netgen.notebook.__all__}
    if name == "support":
        source = (notebooks.FOLDER / "support.py").read_text("utf-8")
    else:
        source = "\n".join(cell.source for cell in stored(name).cells if cell.cell_type == "code")
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            assert all(
                x.name == "netgen" or not x.name.startswith(("netgen", "behavioral")) for x in node.names
            )
        elif isinstance(node, ast.ImportFrom) and node.module.startswith(("netgen", "behavioral")):
            assert {x.name for x in node.names} <= set(public.get(node.module, ())), ast.unparse(node)
        elif isinstance(node, ast.Attribute):
            owner = ast.unparse(node.value)
            assert owner != "netgen" or node.attr in netgen.__all__, ast.unparse(node)
            assert owner == "super()" or not node.attr.startswith("_"), ast.unparse(node)


def test_the_index_describes_all_that_is_public():
    index = (notebooks.FOLDER / "README.md").read_text("utf-8")
    names = [*netgen.notebook.__all__, *(name for name in vars(netgen.notebook.Theory) if name[0] != "_")]
    assert [name for name in names if not re.search(rf"`{name}[`(]", index)] == []


@pytest.mark.ngspice
def test_the_index_has_a_working_example(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "board.toml").write_text(netgen.example("map3612/typical"), "utf-8")
    exec(
        re.findall(r"```python\n(.*?)```", (notebooks.FOLDER / "README.md").read_text("utf-8"), re.DOTALL)[
            -1
        ],
        {},
    )
    assert capsys.readouterr().out == "D*V_in\n"
    with pytest.raises(netgen.InputError, match="has no converter 2"):
        netgen.notebook.Theory(netgen.load_design("board.toml"), 2)
    with pytest.raises(netgen.InputError, match="the equations do not hold"):
        netgen.notebook.Theory(netgen.load_design("board.toml", {"supply.vin": 100})).symbolic({})


def test_every_notebook_is_tested_and_in_the_index():
    assert sorted(path.stem for path in notebooks.FOLDER.glob("*.ipynb")) == NAMES
    index = (notebooks.FOLDER / "README.md").read_text("utf-8")
    assert sorted(re.findall(r"\((\w+)\.ipynb\)", index)) == NAMES


@pytest.mark.ngspice
@pytest.mark.parametrize("name", long_but(["constant_off_time_buck"], NAMES))
def test_it_runs_and_derives_the_stored_equations(name):
    def equations(notebook):
        return [o.data["text/latex"] for o in outputs(notebook) if "text/latex" in o.get("data", {})]

    fresh = notebooks.execute(notebooks.FOLDER / f"{name}.ipynb")
    assert equations(fresh) == equations(stored(name)), "run `make notebooks`"


@pytest.mark.parametrize("name", NAMES)
def test_it_is_stored_with_outputs_and_nothing_of_the_machine(name):
    notebook = stored(name)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert {output.output_type for output in outputs(notebook)} <= {"display_data", "execute_result"}
    kinds = {kind for output in outputs(notebook) for kind in output.data}
    assert kinds >= {"text/latex", "text/markdown", "image/svg+xml", "image/png"}
    assert not any(cell.metadata for cell in notebook.cells)
    assert (notebooks.FOLDER / f"{name}.ipynb").stat().st_size < 300e3
    for output in outputs(notebook):
        output.data.pop("image/png", None)
    assert not re.search(r"\d{4}-\d\d-\d\dT| at 0x|[ \"'(]/\w+/\w+|[A-Z]:\\\\Users", json.dumps(notebook))


def test_the_kernel_is_this_python_whatever_is_installed(tmp_path, monkeypatch):
    other = tmp_path / "kernels" / "python3"
    other.mkdir(parents=True)
    (other / "kernel.json").write_text(
        json.dumps({"argv": ["false"], "display_name": "x", "language": "python"})
    )
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path))
    notebook = notebooks.execute(scratch(tmp_path, "import sys; print(sys.prefix)"))
    assert outputs(notebook)[0].text.strip() == sys.prefix


def test_theory_that_parts_from_ngspice_fails_the_notebook(tmp_path):
    path = scratch(
        tmp_path,
        f"import sys; sys.path.insert(0, {str(notebooks.FOLDER)!r}); import support",
        "support.compare({'only the sheet': ('A', 2.0, 1.0, 1.0, 1.0)}, {}, within=0.02)",
        "support.compare({'closed': ('A', 1.0, 1.03, 1.0, 1.0), 'exact': ('A', 1, 1, 0.9, 1)}, {}, within=0.02)",
    )
    with pytest.raises(CellExecutionError, match=r"from ngspice: \['closed: 1.03 A .*'exact: 900 mA"):
        notebooks.execute(path)


@pytest.mark.parametrize(("source", "code"), [("6 * 7", 0), ("assert False", 1)])
def test_the_tool_stores_outputs_unless_a_cell_fails(tmp_path, monkeypatch, source, code):
    path = scratch(tmp_path, source)
    before = path.read_text()
    monkeypatch.setattr(notebooks, "FOLDER", tmp_path)
    monkeypatch.setattr(sys, "argv", ["notebooks.py"])
    assert notebooks.main() == code
    assert path.read_text() == before if code else '"42"' in path.read_text()
    assert list(tmp_path.iterdir()) == [path]
