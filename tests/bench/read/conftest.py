import warnings

import pytest

from afe import AfeWarning, read_bench


@pytest.fixture
def read(tmp_path):
    """Save text or bytes and read them. The reading's account repeats its warnings, so they are muted."""

    def save_and_read(content, name="bench.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(action="ignore", category=AfeWarning):
            return read_bench(path, **options)

    return save_and_read
