import pytest
from numba import njit
from numba.core import caching

from deterministic_parsing.compiled import compiled


def double(x):
    return 2 * x


def test_code_runs_where_no_cache_can_be_written(monkeypatch):
    def refuse(self):
        raise PermissionError

    monkeypatch.setattr(caching._CacheLocator, "ensure_cache_path", refuse)
    with pytest.raises(RuntimeError, match="cannot cache"):
        njit(cache=True)(double)
    assert compiled()(double)(21) == 42
