"""A whole report: plan it, run the lessons side by side, and move it into place."""

import tempfile
from collections import deque
from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from tqdm import tqdm

from wgenlib.errors import InputError
from wgenlib.experiments.pool import cores
from wgenlib.lessons import LessonFile, course
from wgenlib.report.assess import assess
from wgenlib.report.brief import Brief, brief_of, compared, write_brief
from wgenlib.report.execute import Outcome, Runner
from wgenlib.report.pages import check_destination, write_index, write_lesson_pages
from wgenlib.report.plan import Region, check_parameters, plan_regions

_ASSESSMENT = "assessment"
_MOST_WORKERS = 4  # A lesson can take a gigabyte.


def build_report(
    boxes: Sequence[str | Path] = ("1",),
    out: str | Path = "report",
    *,
    only: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    seed: int = 1986,
    control: Sequence[str] | None = None,
    future: Sequence[str] | None = None,
    workers: int | None = None,
) -> dict[str, list[Outcome]]:
    """Write `out/index.html` and its pages. Returns the outcomes, by each box's folder name.

    `only` names lessons by number, and `assessment`; without it, all of them run. A lesson that
    fails is recorded, and does not raise.
    """
    out = Path(out)
    named = None if only is None else [part.strip() for part in only.split(",")]
    numbers = [part for part in named or [] if part != _ASSESSMENT]
    lessons = course(None) if named is None else course(",".join(numbers)) if numbers else []
    settings = {"seed": seed, **check_parameters(parameters or {}, lessons)}
    check_destination(out)
    regions = plan_regions(boxes, control, future)
    files = {
        "control": list(control) if control else None,
        "future": list(future) if future else None,
    }

    out.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=out, prefix=".wgen-") as temporary:
        draft = Path(temporary)
        assessed = regions if named is None or _ASSESSMENT in named else []
        with ExitStack() as stack:
            course_run = _Lessons(regions, lessons, settings | files, draft)
            count = workers or min(cores(), _MOST_WORKERS)
            threads = stack.enter_context(ThreadPoolExecutor(count))
            runners = [stack.enter_context(closing(Runner())) for _ in range(count)]
            stack.callback(course_run.stop)
            # Much of an assessment keeps only one core busy, so lessons start beside it.
            jobs = [threads.submit(course_run.work, runner) for runner in runners[1:]]
            given = files | {"seed": seed}
            briefs, refused = _assess_all(assessed, draft, out, given, workers, runners[0])
            for job in [threads.submit(course_run.work, runners[0]), *jobs]:
                job.result()
        results = [(r, [course_run.outcomes[r.slug, x.number] for x in lessons]) for r in regions]
        for region, outcomes in results:
            write_lesson_pages(draft / region.slug, region, outcomes)
        write_index(draft, results, settings, compared(briefs) | {"refused": refused})
        _move_into_place(draft, out, regions, lessons)
    return {region.slug: outcomes for region, outcomes in results}


def _assess_all(
    regions: list[Region],
    draft: Path,
    out: Path,
    given: dict[str, Any],
    workers: int | None,
    runner: Runner,
) -> tuple[list[Brief], list[tuple[Region, str]]]:
    """A box that cannot be assessed still gets its lessons; the reason is returned."""
    briefs, refused = [], []
    for region in regions:
        folder = f"{region.slug}/{_ASSESSMENT}"
        pieces = out / folder / "pieces"  # Outside the draft, to outlast an interruption.
        try:
            result = assess(region.argument, pieces=pieces, workers=workers, progress=True, **given)
            write_brief(result, draft / folder, pieces, runner, box=region.argument, **given)
            briefs.append(brief_of(result, draft, region.slug, folder))
        except InputError as error:
            refused.append((region, str(error)))
    return briefs, refused


class _Lessons:
    """Every lesson on every box, in a queue that several runners share."""

    def __init__(
        self, regions: list[Region], lessons: list[LessonFile], given: dict[str, Any], draft: Path
    ) -> None:
        for region in regions:
            (draft / region.slug).mkdir()
        self.given, self.draft = given, draft.resolve()
        # The opening tour and the later lessons are the longest, so they start first.
        order = sorted(lessons, key=lambda x: (x.number == "00", x.number), reverse=True)
        self.waiting = deque((region, lesson) for lesson in order for region in regions)
        self.outcomes: dict[tuple[str, str], Outcome] = {}
        self.bar = tqdm(
            total=len(self.waiting), unit="lesson", desc="Running lessons", disable=not lessons
        )

    def work(self, runner: Runner) -> None:
        """Run lessons until none is waiting."""
        while True:
            try:
                region, lesson = self.waiting.popleft()
            except IndexError:
                return
            given = {"box": region.argument, **self.given}
            outcome = runner.run(lesson, given, self.draft / region.slug)
            self.outcomes[region.slug, lesson.number] = outcome
            self.bar.set_postfix_str(lesson.title, refresh=False)
            self.bar.update()

    def stop(self) -> None:
        """Start no more."""
        self.waiting.clear()
        self.bar.close()


def _move_into_place(
    draft: Path, out: Path, regions: list[Region], lessons: list[LessonFile]
) -> None:
    """Replace the files of the lessons that ran, and nothing else; the index goes last."""
    for region in regions:
        folder = out / region.slug
        folder.mkdir(exist_ok=True)
        for lesson in lessons:
            (folder / lesson.path.name).with_suffix(".html").unlink(missing_ok=True)
        for path in sorted((draft / region.slug).rglob("*.*")):
            target = folder / path.relative_to(draft / region.slug)
            target.parent.mkdir(exist_ok=True)
            path.replace(target)
    (draft / "index.html").replace(out / "index.html")
