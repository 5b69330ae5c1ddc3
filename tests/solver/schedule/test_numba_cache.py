"""A damaged cache is rebuilt, and a failure to compile is told."""

import numba
import pytest

import shalewater
from shalewater.solver.schedule.kernel import compiled


@pytest.fixture
def compile_kernel(monkeypatch, tmp_path):
    """Compile a kernel of one small entry, with its cache in `tmp_path`. Give its warnings."""

    def load(arguments):
        return arguments[0] + 1

    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(compiled, "_entries", lambda: {"load": load})
    monkeypatch.setattr(compiled, "_register_functions", lambda: None)

    def run():
        kernel, told = compiled.Kernel(), []
        kernel.warn = told.append
        kernel.compile({"load": (1,)})
        kernel.wait()
        assert (kernel.compiled, kernel.load(1)) == (True, 2)
        return told

    return run


def zeroed(content):
    """The file can still be unpickled, but its machine code is broken."""
    at = len(content) // 10
    return content[:at] + bytes(200) + content[at + 200 :]


@pytest.mark.parametrize("damage", [lambda content: content[:40], lambda _: b"", zeroed])
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_file_is_rebuilt_and_then_kept(compile_kernel, tmp_path, pattern, damage):
    compile_kernel()
    (file,) = tmp_path.rglob(pattern)
    file.write_bytes(damaged := damage(file.read_bytes()))
    assert compile_kernel() == []
    assert file.read_bytes() != damaged
    written = file.stat().st_mtime_ns
    assert (compile_kernel(), file.stat().st_mtime_ns) == ([], written)


def test_the_files_of_another_version_are_not_read(compile_kernel, tmp_path, monkeypatch):
    compile_kernel()
    (file,) = tmp_path.rglob("*.nbi")
    written = file.stat().st_mtime_ns
    monkeypatch.setattr(compiled, "_sources", lambda: b"another version")
    assert compile_kernel() == []
    assert file.stat().st_mtime_ns != written


def test_a_cache_that_cannot_be_written_is_told(compile_kernel, monkeypatch):
    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr("numba.core.caching.IndexDataCacheFile.save", full)
    (told,) = compile_kernel()
    assert "cache could not be used" in told


@pytest.mark.usefixtures("fresh_workers")  # forked ones have the search compiled already
def test_a_failure_to_compile_is_among_the_warnings_of_the_plan(monkeypatch):
    monkeypatch.setenv("NUMBA_DISABLE_JIT", "1")
    wells = {
        f"w{n}": {"water_demand": 100 + n, "frac_time": 1, "flowback": [0], "gas": [900]}
        for n in range(8)
    }
    field = {
        "format": 1,
        "horizon": {"periods": 12},
        "gas_price": 1,
        "crews": {"crew": {}},
        "nodes": {"river": {"type": "source"}, "pad": {"type": "wellpad", "wells": wells}},
        "arcs": [{"from": "river", "to": "pad.fresh"}],
    }
    warnings = shalewater.solve(field, work=0.2, workers=1).to_dict()["run"]["warnings"]
    assert any(each.startswith(compiled.NOT_COMPILED) for each in warnings), warnings
