import pytest

from core.jit import shipped
from core.jit.compiled import kernel
from core.jit.disk_cache import code_to_ship

V3 = dict.fromkeys(["avx", "avx2", "bmi", "bmi2", "f16c", "fma", "lzcnt", "movbe", "xsave"], True)


@pytest.mark.parametrize(
    ("features", "asked", "chosen"),
    [
        (V3, "", "avx2"),
        (V3, "generic", "generic"),
        (V3 | {"fma": False}, "", "generic"),
        ({"neon": True}, "avx2", "generic"),
    ],
)
def test_avx2_is_chosen_only_where_all_of_it_runs(features, asked, chosen, monkeypatch):
    monkeypatch.setattr(shipped.llvm, "get_host_cpu_features", lambda: features)
    monkeypatch.setenv("CPDGUI_PROCESSOR", asked)
    assert shipped.processor.__wrapped__() == chosen


def triple(x):
    return 3 * x


def test_shipped_code_is_used_unless_it_is_damaged_or_for_other_types(tmp_path, monkeypatch):
    def compilations(cache, value):
        monkeypatch.setenv("CPDGUI_CACHE", str(tmp_path / cache))
        fresh = kernel()(triple)
        assert fresh(value) == 6
        return len(fresh.stats.cache_misses)

    monkeypatch.setenv("CPDGUI_CACHE", str(tmp_path / "builder"))
    monkeypatch.setattr(shipped, "FOLDER", tmp_path)
    built, folder = kernel()(triple), tmp_path / shipped.processor()
    built(1)
    folder.mkdir()
    codes = {key: code_to_ship(built, key) for key in built.signatures}
    shipped.write(folder, shipped.kernel_name(triple), codes)
    assert [compilations("a", 2), compilations("b", 2.0)] == [0, 1]
    assert not (tmp_path / "a").exists()

    (file,) = folder.iterdir()
    content = bytearray(file.read_bytes())
    content[len(content) // 2] ^= 1
    file.write_bytes(content)
    assert compilations("c", 2) == 1
