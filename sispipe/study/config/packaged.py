"""The folders that ship with the program."""

from collections.abc import Iterable
from pathlib import Path

from sispipe.domain.errors import InputError

_PACKAGE = Path(__file__).resolve().parents[2]


def _shipped(name: str) -> Path:
    """The folder is inside the package in a wheel, and beside it in a checkout."""
    return _PACKAGE / name if (_PACKAGE / name).is_dir() else _PACKAGE.parent / name


CONF_DIR = _shipped("conf")
EXAMPLES_DIR = _shipped("examples")


def group_options(group: str, config_dirs: Iterable[Path] = ()) -> list[str]:
    return sorted({file.stem for folder in (CONF_DIR, *config_dirs) for file in (folder / group).glob("*.yaml")})


def option_summaries(group: str) -> dict[str, str]:
    """Return each packaged option's one line: the comment that opens its file, after Hydra's `# @package` header."""
    summaries = {}
    for option in group_options(group):
        lines = (CONF_DIR / group / f"{option}.yaml").read_text(encoding="utf-8").splitlines()
        summaries[option] = next(line for line in lines if "@package" not in line).removeprefix("# ")
    return summaries


def check_config_dir(folder: Path) -> None:
    """Hydra would pass over, in silence, a file that is named like a packaged one or that ends in .yml."""
    if not folder.is_dir():
        raise InputError(f"--config-dir {folder} is not a folder. Check the path.")
    for group in (entry for entry in CONF_DIR.iterdir() if entry.is_dir()):
        for file in sorted((folder / group.name).glob("*.y*ml")):
            if file.suffix == ".yml":
                raise InputError(f"{file} would not be found as an option. Rename it to end in .yaml.")
            if (group / file.name).exists() and (group / file.name).resolve() != file.resolve():
                raise InputError(
                    f"{file} would be ignored in favour of the packaged {group.name}={file.stem}. Rename it."
                )
