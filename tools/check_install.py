"""Install the git URL, then the wheel, outside the checkout, and see that each serves the clock."""

import os
import re
import subprocess
import sys
import tempfile
import venv
from pathlib import Path

import httpx

from tests.support.server import free_port, wait_until
from tests.support.shared import REAL_FILES
from tools.manual_examples import run_examples

ROOT = Path(__file__).resolve().parents[1]
# These import their libraries on first use, so a dependency that is missing shows only here.
LAZY_ROUTES = ("/SP/card.png", "/api/v1/series/SP?format=xlsx", "/lab?fertility=0.5", "/drivers/PT")
LAZY_ROUTES += ("/SP/chart/population.png", "/world/map.svg", "/api/v1/table?places=IND&format=csv")
# What the manual's examples by sex and age need: a command, a publisher's file and the options.
LOADS = (
    ("load", "ibge-2024/projecoes_2024_tab2_grupo_quinquenal.xlsx", "--name", "ibge-2024"),
    ("municipalities", "municipal/POP2025_20260113.xls"),
    ("municipalities", "datasus/POPSBR10.zip"),
    ("municipalities", "datasus/POPSBR24.zip"),
)


def _environment(folder: Path) -> dict[str, str]:
    return {"PATH": os.defpath, "HOME": str(folder), "POPCLOCK_OFFLINE": "on"}


def check_serving(program: Path, folder: Path) -> None:
    port, environment = free_port(), _environment(folder)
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


def check_examples_by_age(program: Path, folder: Path) -> None:
    if not REAL_FILES.exists():
        print("Skipped: the examples by age need the publishers' files; set POPCLOCK_REAL_FILES")
        sys.exit(bool(os.environ.get("CI")))
    environment = _environment(folder)
    for command, file, *options in LOADS:
        words: list[str | Path] = [program, command, REAL_FILES / file, *options]
        subprocess.run(words, check=True, env=environment, stdout=subprocess.DEVNULL)
    if not run_examples(program.parent, "", folder, environment, by_age=True):
        sys.exit("The manual has no example by sex and age.")
    print("The manual's examples by sex and age run.")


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
            "git URL": [f"git+{ROOT.as_uri()}"],
            "wheel": ["--force-reinstall", "--no-deps", next(folder.glob("*.whl"))],
        }
        for kind, arguments in sources.items():
            subprocess.run([*install, *arguments], check=True, cwd=folder)
            check_serving(scripts / "popclock", folder / kind)
            print(f"Installed from the {kind}, popclock serves the clock.")
        check_examples_by_age(scripts / "popclock", folder / "wheel")


if __name__ == "__main__":
    main()
