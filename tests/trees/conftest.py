import pytest


@pytest.fixture(autouse=True)
def private_cache(tmp_path, monkeypatch):
    """No test may be answered from, or leave anything in, the user's cache."""
    monkeypatch.setenv("BARRIERWATCH_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("BARRIERWATCH_NO_CACHE", raising=False)
