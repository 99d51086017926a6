"""Install the wheel, then the git URL, outside the checkout, and see that each serves the clock."""

import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import httpx

from tests.support.server import free_port, wait_until
from tools.manual_examples import run_examples

ROOT = Path(__file__).resolve().parents[1]
# These import their libraries on first use, so a dependency that is missing shows only here.
LAZY_ROUTES = ("/SP/card.png", "/api/v1/series/SP?format=xlsx", "/lab?fertility=0.5", "/drivers/PT")
LAZY_ROUTES += ("/SP/chart/population.png", "/world/map.svg", "/api/v1/table?places=IND&format=csv")


def check_serving(program: Path, folder: Path) -> None:
    port = free_port()
    environment = {"PATH": os.defpath, "HOME": str(folder)}
    folder.mkdir()
    server = subprocess.Popen([program, "serve", "--port", str(port)], cwd=folder, env=environment)
    try:
        with httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=60) as site:
            wait_until(lambda: server.poll() is not None or _answers(site), 180, "the server")
            home = site.get("/?at=2030-07-01").raise_for_status().text
            if "216.969.870" not in home or "população" not in home.lower():
                sys.exit("The home page lacks the count or its translation.")
            for page in ("/", "/PT", "/pmb", "/admin/login/", "/api/docs", "/embed/SP"):
                text = site.get(page).raise_for_status().text
                for asset in re.findall(r'"(/static/[^"]+|/widget\.js)"', text):
                    site.get(asset).raise_for_status()
            for route in LAZY_ROUTES:
                site.get(route).raise_for_status()
            run_examples(program.parent, f"http://127.0.0.1:{port}", folder, environment)
    finally:
        server.terminate()
        server.wait(30)


def _answers(site: httpx.Client) -> bool:
    try:
        return site.get("/healthz").is_success
    except httpx.TransportError:
        return False


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        build = [sys.executable, "-m", "build", "--wheel", "--outdir", folder, ROOT]
        subprocess.run(build, check=True, stdout=subprocess.DEVNULL)
        venv.create(folder / "venv", with_pip=True)
        scripts = folder / "venv" / "bin"
        install: list[str | Path] = [scripts / "pip", "install", "--quiet", "--no-compile"]
        install += ["--disable-pip-version-check", "--constraint", ROOT / "requirements.txt"]
        sources: dict[str, list[str | Path]] = {
            "wheel": [next(folder.glob("*.whl"))],
            "git URL": ["--force-reinstall", "--no-deps", f"git+{ROOT.as_uri()}"],
        }
        for kind, arguments in sources.items():
            subprocess.run([*install, *arguments], check=True, cwd=folder)
            check_serving(scripts / "popclock", folder / kind)
            print(f"Installed from the {kind}, popclock serves the clock.")


if __name__ == "__main__":
    main()
