"""Runs an engine over a manifest, and reports the score as text, as JSON or for a spreadsheet."""

import csv
import io
import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tqdm import tqdm

from keta_host.engines import Engine
from keta_host.errors import KetaError
from keta_host.inputs.labels import Vocabulary
from keta_host.inputs.manifest import Entry
from keta_host.inputs.recording import Recording
from keta_host.printing import print_line, printable
from keta_host.result import Result, join_symbols
from keta_host.scoring import Said, Score, Scored, align
from keta_host.verdicts import REFUSED, RIGHT, WRONG, Heard, tally

_CSV_COLUMNS = ("file", "speaker", "said", "heard", "refused", "words", "errors", "confidence", "fault")
_VERDICTS = {"right": RIGHT, "silent": REFUSED, "wrong": WRONG}  # "refused" counts files with any refused result
_log = logging.getLogger(__name__)


@dataclass
class Evaluation:
    score: Score = field(default_factory=Score)
    speakers: dict[str, Score] = field(default_factory=dict)
    faults: dict[str, str] = field(default_factory=dict)  # by file; these are in no figure
    seconds: float = 0
    heard: list[Heard] = field(default_factory=list)  # for each of the score's files


def _says(result: Result, said: Said, vocabulary: Vocabulary, transcript: str) -> bool:
    """Whether it has the transcript's words or its text. "Oh" for "zero" is no fault here."""
    symbols = {word.name: word.symbol for word in vocabulary.words}
    if result.text in (transcript, join_symbols(symbols.get(names[0], names[0]) for names in said)):
        return True
    return all(pair.said == pair.heard for pair in align(said, result.words))


def evaluate(engine: Engine, entries: Sequence[Entry]) -> Evaluation:
    vocabulary = Vocabulary(engine.words)
    transcripts = [vocabulary.readings(entry.text) for entry in entries]
    if unknown := Counter(names[0] for said in transcripts for names in said if names[0] not in vocabulary):
        names = ", ".join(repr(name) for name, _ in unknown.most_common(5)) + ", ..." * (len(unknown) > 5)
        _log.warning("The model lacks %d of the words said (%s): they count as errors.", len(unknown), names)
    evaluation = Evaluation()
    for entry, said in zip(tqdm(entries, unit="file", disable=None, leave=False), transcripts, strict=True):
        recording = Recording(entry.path)
        results = [result for result in engine.recognize(recording) if not result.wake]
        if recording.fault:
            print_line(f"Error: {printable(recording.fault)}", error=True)
            evaluation.faults[str(entry.path)] = recording.fault
            continue
        scored = evaluation.score.add(said, results, str(entry.path))
        evaluation.speakers.setdefault(entry.speaker, Score()).files.append(scored)
        judged = tuple((result, _says(result, said, vocabulary, entry.text)) for result in results)
        evaluation.heard.append(Heard(judged, not said))
        evaluation.seconds += recording.seconds
    return evaluation


def to_text(evaluation: Evaluation, top: int) -> str:
    """The figures, then the first `top` of the confusions, speakers and files, worst first."""
    score, files = evaluation.score, len(evaluation.score.files)
    kinds = f"{score.substitutions} substituted, {score.deletions} deleted, {score.insertions} inserted"
    lines = [
        f"word error    {_share(score.errors, score.words, 'words')}: {kinds}",
        f"string error  {_share(score.wrong_strings, files, 'files')}",
        f"accepted      {_share(score.accepted, files, 'files')}",
        f"refused       {_share(score.refused, files, 'files')}",
    ]
    counts = tally(evaluation.heard)
    lines.append(f"right         {_share(counts[RIGHT], files, 'files')}: one accepted result, as it was said")
    lines.append(f"silent        {_share(counts[REFUSED], files, 'files')}: refused, or not heard")
    lines.append(f"wrong         {_share(counts[WRONG], files, 'files')}: anything else was accepted")
    if score.unlisted is not None:
        lines.append(f"not in N-best {_share(score.unlisted, files, 'files')}")
    if evaluation.faults:
        lines.append(f"unreadable    {len(evaluation.faults):6d}  left out of the figures")
    speakers = sorted(evaluation.speakers.items(), key=lambda item: -item[1].word_error)
    sections = {
        "commonest confusions (said -> heard)": [
            f"{count:4d}  {_words([said])} -> {_words([heard])}"
            for (said, heard), count in score.confusions.most_common(top)
        ],
        "worst speakers (word error)": [
            f"{_share(own.errors, own.words, 'words')}  {name or '(unnamed)'}"
            for name, own in speakers[:top]
            if own.errors and len(speakers) > 1
        ],
        "worst files (errors)": [line for scored in score.worst(top) for line in _file_lines(scored)],
    }
    for title, section in sections.items():
        lines += ["", title, *section] if section else []
    return "\n".join(map(printable, lines))


def _share(part: int, whole: int, unit: str) -> str:
    return f"{f'{part / whole:.1%}' if whole else '-':>6}  {part} of {whole} {unit}"


def _words(words: Sequence[str | None]) -> str:
    return " ".join(filter(None, words)) or "(nothing)"


def _refused_words(scored: Scored) -> list[str]:
    return [word for result in scored.refused for word in result.words]


def _file_lines(scored: Scored) -> list[str]:
    refused = f", refused: {_words(_refused_words(scored))}" if scored.refused else ""
    return [
        f"{scored.errors:4d}  {scored.file}",
        f"      said   {_words(scored.said)}",
        f"      heard  {_words(scored.heard)}{refused}",
    ]


def _figures(score: Score) -> dict[str, Any]:
    counts = ("words", "errors", "substitutions", "deletions", "insertions", "wrong_strings", "accepted", "refused")
    figures = {name: getattr(score, name) for name in ("word_error", "string_error", *counts)}
    return figures | {"files": len(score.files)} | ({} if score.unlisted is None else {"unlisted": score.unlisted})


def to_json(evaluation: Evaluation, top: int) -> dict[str, Any]:
    score = evaluation.score
    return _figures(score) | {
        **{name: tally(evaluation.heard)[kind] for name, kind in _VERDICTS.items()},
        "seconds": round(evaluation.seconds, 2),
        "confusions": [pair._asdict() | {"count": count} for pair, count in score.confusions.most_common()],
        "worst": [scored.file for scored in score.worst(top)],
        "speakers": {name: _figures(own) for name, own in evaluation.speakers.items()},
        "unreadable": [{"file": file, "error": fault} for file, fault in evaluation.faults.items()],
        "results": [
            {"file": s.file, "said": s.said, "heard": s.heard, "errors": s.errors}
            | {"utterances": [result.to_json() for result in s.results]}
            for s in score.files
        ],
    }


def check_export(path: Path) -> None:
    """An export replaces only an earlier one, since a slip of the arguments would name a manifest."""
    try:
        with path.open("rb") as file:
            header = file.readline(200)
    except OSError:
        return
    if header and not all(column.encode() in header for column in _CSV_COLUMNS):
        raise KetaError(f"--csv would overwrite {path}, which is not an earlier export: give another name")


def to_csv(evaluation: Evaluation) -> bytes:
    """A row for each file. Its byte-order mark tells Excel that it is UTF-8."""
    speakers = {id(scored): name for name, own in evaluation.speakers.items() for scored in own.files}
    table = io.StringIO()
    writer = csv.writer(table)
    writer.writerow(_CSV_COLUMNS)
    for scored in evaluation.score.files:
        phrases = [" ".join(words) for words in (scored.said, scored.heard, _refused_words(scored))]
        texts = map(_as_text, (scored.file, speakers[id(scored)], *phrases))
        confidence = min((result.confidence for result in scored.results), default="")
        writer.writerow([*texts, len(scored.said), scored.errors, confidence, ""])
    writer.writerows([_as_text(file), *[""] * 7, _as_text(fault)] for file, fault in evaluation.faults.items())
    return table.getvalue().encode("utf-8-sig", "backslashreplace")


def _as_text(cell: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, and rewrites one that begins like a number or a date."""
    first = cell.lstrip()[:1]
    return f"'{cell}" if first and (first in "=+-@" or first.isdigit()) else cell
