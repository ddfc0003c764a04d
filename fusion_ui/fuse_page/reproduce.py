"""The Python lines and the command that make a view again. A file's name stays text in both."""

import shlex

from fusion_core import Display, Settings, options
from fusion_core.jobs.recipe import Recipe
from fusion_core.text import number_text


def python_lines(name: str, recipe: Recipe, format: str) -> str:
    """A script that fuses the file ``name`` and saves the figure."""
    samples = "audio.samples" if recipe.channel is None else f"audio.channel({recipe.channel - 1})"
    span = {"start": recipe.start, "end": recipe.end}
    fusing = _keywords(options.changes(recipe.settings, Settings()) | span)
    display = _keywords(options.changes(recipe.display, Display()))
    drawing = _keywords({"size": recipe.size, "title": name, "span": tuple(span.values())})
    return "\n".join(
        [
            "import fusion_core as fc",
            "",
            f"audio = fc.load_audio({name!r})",
            f"result = fc.fuse({samples}, audio.sample_rate, {fusing})",
            f"display = fc.Display({display})",
            f"fc.save_figure(result, 'fused.{format}', display, {drawing})",
        ]
    )


def command_line(name: str, recipe: Recipe, format: str) -> str:
    """The same for a POSIX shell."""
    words = ["specfuse", "fuse", f"./{name}" if name.startswith("-") else name]
    words += ["-o", f"fused.{format}", "--size", "{}x{}".format(*recipe.size)]
    for field in ("start", "end", "channel"):
        if (value := getattr(recipe, field)) is not None:
            words += [options.flag(field), number_text(value)]
    texts = options.write(recipe.settings, Settings()) | options.write(recipe.display, Display())
    for field, text in texts.items():
        is_switch = options.OPTIONS[field].kind == "switch"
        words += [options.flag(field), *([] if is_switch else text.split(","))]
    return shlex.join(words)


def _keywords(values: dict[str, object]) -> str:
    return ", ".join(f"{name}={value!r}" for name, value in values.items())
