"""Take the README's picture of the home page again: `python -m tools.screenshot`."""

import io
import re
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.browser import FLAGS, find_chromium
from tests.support.server import Product

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "screenshot.png"
_VIEWPORT = {"width": 1280, "height": 738}


def home_page(url: str) -> bytes:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=find_chromium(), args=FLAGS)
        page = browser.new_page(viewport=_VIEWPORT, locale="pt-BR", device_scale_factor=1.5)
        page.goto(url)
        page.wait_for_selector("[data-online=true]")
        # A bar that is nearly empty would not look like one.
        page.locator("#next", has_text=re.compile(r"\b1\d\s")).wait_for(timeout=120_000)
        return page.screenshot()


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Product(Path(folder)) as product:
        picture = Image.open(io.BytesIO(home_page(product.serve().url)))
    PICTURE.parent.mkdir(exist_ok=True)
    picture.convert("RGB").quantize(256, dither=Image.Dither.NONE).save(PICTURE, optimize=True)
    print(f"Wrote {PICTURE.name}, {PICTURE.stat().st_size // 1000} KB.")


if __name__ == "__main__":
    main()
