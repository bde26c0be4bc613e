import os
import shutil

import pytest
from playwright.sync_api import sync_playwright

BROWSERS = ("chromium", "chromium-browser", "google-chrome")


# Not for the session: Playwright's event loop would still be running when the notebooks start theirs.
@pytest.fixture(scope="module")
def browser():
    named = os.environ.get("AFE_CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=named)
