"""The command line: `python -m assignments release` and `python -m assignments grade FOLDER`."""

import argparse
import importlib.util
import sys
from pathlib import Path

from assignments.master import ROOT, CourseError
from assignments.student_version import release


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "python -m assignments",
        description="Hand out and mark the course work.",
        epilog="The environment variable BOOK_MASTERS may name a folder of your own masters.",
    )
    commands = parser.add_subparsers(dest="command", required=True)
    out = commands.add_parser("release", help="write the student versions")
    out.add_argument(
        "--to",
        type=Path,
        default=ROOT / "_build" / "assignments",
        help="where they go (default: _build/assignments)",
    )
    back = commands.add_parser("grade", help="mark submissions; this runs them with no sandbox")
    back.add_argument("folder", type=Path, help="holds one folder for each student")
    back.add_argument(
        "--gradebook",
        type=Path,
        default=ROOT / "gradebook",
        help="where the marks are kept (default: gradebook)",
    )
    back.add_argument("--seconds", type=int, default=60, help="the limit for a cell (default: 60)")
    back.add_argument("--again", action="store_true", help="run unchanged submissions too")
    return parser


def main(arguments: list[str] | None = None) -> None:
    """Run a command. A fault of the instructor's ends it with one line that names the culprit."""
    options = _parser().parse_args(arguments)
    try:
        if options.command == "release":
            print(*release(options.to), sep="\n")
        elif importlib.util.find_spec("nbgrader") is None:
            raise CourseError("grading needs nbgrader: pip install -e '.[book,teach]'")
        else:
            from assignments.grading import grade

            grade(options.folder, options.gradebook, seconds=options.seconds, again=options.again)
    except (CourseError, OSError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
