"""Runs typst: in this process for a short form, and in a process of its own for a long one.

typst holds a whole document in memory, keeps it cached through the next compilations, and has no call to let it go.
"""

import pickle
import subprocess
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import templates
from language import InvalidInput

if TYPE_CHECKING:
    import typst

TEMPLATES = templates.ROOT / "forms"
_MAX_CPU_S = 300


class Unprintable(RuntimeError):
    """typst refused the template or its inputs."""


class Job(NamedTuple):
    template: str
    inputs: dict[str, str]
    font_dirs: tuple[Path, ...]


class Picture(NamedTuple):
    """An uploaded file, which becomes the input ``name``. ``field`` is blamed if it cannot be read."""

    name: str
    content: bytes
    field: str | None


@cache
def fonts_in(font_dirs: Sequence[Path]) -> "typst.Fonts":
    import typst

    return typst.Fonts(False, False, list(font_dirs))


def typeset(job: Job, pictures: Iterable[Picture] = ()) -> bytes:
    inputs = job.inputs | {picture.name: _as_svg(picture) for picture in pictures}
    import typst

    try:
        return typst.compile(
            TEMPLATES / job.template, root=TEMPLATES, font_paths=fonts_in(job.font_dirs), sys_inputs=inputs
        )
    except typst.TypstError as error:
        raise Unprintable(str(error)) from error


def _as_svg(picture: Picture) -> str:
    # Pillow is slow to import, and most forms have no picture.
    from documents.pictures import as_svg

    return as_svg(picture.content, field=picture.field)


def typeset_apart(job: Job, pictures: Iterable[Picture] = ()) -> bytes:
    """The same bytes as ``typeset``. The pictures are handed over one at a time."""
    command, pipe = [sys.executable, "-m", __name__], subprocess.PIPE
    # A session of its own, so that Ctrl-C lets the work in hand finish.
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, cwd=templates.ROOT.parent, start_new_session=True) as child:
        assert child.stdin and child.stdout
        # It stops reading at a picture that it refuses.
        with suppress(BrokenPipeError), child.stdin:
            pickle.dump(job, child.stdin)
            for picture in pictures:
                pickle.dump(picture, child.stdin)
            pickle.dump(None, child.stdin)
        try:
            answer = pickle.load(child.stdout)
        except (EOFError, pickle.UnpicklingError):
            raise ChildProcessError(f"The typesetter ended with status {child.wait()}") from None
    if isinstance(answer, bytes):
        return answer
    raise Unprintable(answer) if isinstance(answer, str) else InvalidInput(*answer)


def _received() -> Iterator[Picture]:
    while picture := pickle.load(sys.stdin.buffer):
        yield picture


def _main() -> None:
    if sys.platform == "linux":
        import resource

        resource.setrlimit(resource.RLIMIT_CPU, (_MAX_CPU_S, _MAX_CPU_S))
    answer: object
    try:
        answer = typeset(pickle.load(sys.stdin.buffer), _received())
    except Unprintable as error:
        answer = str(error)
    except InvalidInput as error:
        answer = error.problems
    except EOFError:
        return  # The caller has given up.
    pickle.dump(answer, sys.stdout.buffer)


if __name__ == "__main__":
    _main()
