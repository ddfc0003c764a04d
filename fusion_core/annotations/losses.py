"""What a format cannot hold of a document."""

from collections import Counter
from collections.abc import Iterable

from fusion_core.annotations import audacity
from fusion_core.annotations.annotation import Annotation
from fusion_core.annotations.cells import one_line
from fusion_core.annotations.document import Format, LabelDocument
from fusion_core.annotations.tiers import strips


def left_out(annotations: Iterable[Annotation], format: Format) -> list[str]:
    """What these labels, or their document, have that a file in this format cannot hold."""
    document = LabelDocument(annotations)
    has_tabs = format in ("raven", "audacity") or (
        format == document.format == "csv" and document.layout.delimiter == "\t"
    )
    written = set(audacity.further_columns(document)) if format == "audacity" else set()
    is_table = format in ("raven", "csv")
    losses = {
        "frequencies": format == "textgrid" and any(mark.low is not None for mark in document),
        "tiers": format == "audacity" and any(mark.tier for mark in document),
        "extra columns": not is_table
        and any(cell and name not in written for m in document for name, cell in m.extra.items()),
        "line breaks": has_tabs and any(_has_breaks(mark, is_table) for mark in document),
    }
    if format != "textgrid" and not losses["tiers"]:
        losses |= _of_tiers(document)
    return [loss for loss, is_lost in losses.items() if is_lost]


def _has_breaks(mark: Annotation, with_columns: bool) -> bool:
    text = "".join([mark.label, mark.tier, *mark.extra.values()]) if with_columns else mark.label
    return one_line(text) != text


def _of_tiers(document: LabelDocument) -> dict[str, bool]:
    """What a flat list of labels does not say of a TextGrid's tiers."""
    own = strips(document)[: len(document.tiers)] if document.tiers else []
    names = Counter((tier.name, tier.kind) for tier, marks in own if marks)
    return {
        "empty tiers": any(not marks for _, marks in own),
        "the difference between tiers of one name": any(count > 1 for count in names.values()),
        "boundaries between empty intervals": any(tier.boundaries for tier, _ in own),
    }
