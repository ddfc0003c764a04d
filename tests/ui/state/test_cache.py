from fusion_ui.state import cache


def test_the_cache_is_private_and_bounded(monkeypatch):
    monkeypatch.setenv("SPECFUSE_MAX_CACHE_MB", "1")
    cache.put("ada", "first", 1, 400_000)
    cache.put("ada", "second", 2, 400_000)
    assert (cache.get("ada", "first"), cache.get("bob", "first")) == (1, None)
    cache.put("bob", "first", 3, 400_000)
    assert [cache.get("ada", "first"), cache.get("ada", "second")] == [1, None]
    cache.forget("ada")
    assert [cache.get("ada", "first"), cache.get("bob", "first")] == [None, 3]
