"""What the app needs of Streamlit's insides. docs/development/streamlit.md names more tests."""

import re
from pathlib import Path

import streamlit
from streamlit.testing.v1 import AppTest

ROOT = Path(__file__).parents[2]
INTERNALS = ROOT / "fusion_ui/streamlit_internals"
MANUAL = (ROOT / "docs/development/streamlit.md").read_text("utf-8")
MARKUP = r"""data-testid=["']?(\w+)|\b(data-(?:test|react)-[\w-]+|data-stale)"""


def sources(*suffixes):
    files = [ROOT / "app.py", *ROOT.glob("pages/*"), *ROOT.glob("fusion_ui/**/*")]
    return {file: file.read_text("utf-8") for file in files if file.suffix in suffixes}


def test_only_one_folder_reaches_below_the_public_interface():
    # DeltaGenerator is the documented type of a container.
    private = rf"from streamlit(?!\.delta_generator)|import streamlit\.|\bst\._|{MARKUP}"
    users = [file for file, text in sources(".py", ".js").items() if re.search(private, text)]
    assert {file.parent for file in users} == {INTERNALS, INTERNALS / "assets"}


def test_the_markup_that_scripts_and_styles_look_for_is_streamlits_and_is_documented():
    texts = "\n".join(sources(".js", ".css").values())
    names = {"".join(groups) for groups in re.findall(MARKUP, texts)}
    scripts = Path(streamlit.__file__).parent.glob("static/**/*.js")
    front_end = b"".join(script.read_bytes() for script in scripts)
    known = set(re.findall(rb"""["'`](st[A-Z]\w+|data-[\w-]+)["'`]""", front_end))
    assert "stMain" in names
    assert [name for name in names if name.encode() not in known] == []
    assert [name for name in names if f"`{name}`" not in MANUAL] == []


def test_the_tests_that_the_manual_names_exist():
    tests = "".join(file.read_text("utf-8") for file in ROOT.glob("tests/**/test_*.py"))
    named = re.findall(r"`(test_\w+)`", MANUAL)
    assert named
    assert [name for name in named if f"def {name}" not in tests] == []


def test_dropping_callbacks_frees_what_they_hold():
    def page():
        import gc
        import weakref

        import numpy as np
        import streamlit as st

        from fusion_ui.streamlit_internals.session import Session

        def draw(in_callback, in_fragment):
            st.button("Press", on_click=lambda: in_callback)
            st.fragment(lambda _: None)(in_fragment)
            return [weakref.ref(in_callback), weakref.ref(in_fragment)]

        audio, st.session_state.is_held = draw(np.zeros(1), np.zeros(1)), []
        for step in (lambda: None, Session().drop_callbacks):
            step()
            gc.collect()
            st.session_state.is_held.append([each() is not None for each in audio])

    assert AppTest.from_function(page).run(timeout=60).session_state.is_held == [
        [True, True],
        [False, False],
    ]


def test_a_stale_run_ends_where_it_asks():
    def page(steps):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        from fusion_ui.streamlit_internals.session import end_run_if_stale

        end_run_if_stale()
        steps.append("current")
        get_script_run_ctx().script_requests.request_stop()
        end_run_if_stale()
        steps.append("stale")

    steps = []
    AppTest.from_function(page, args=(steps,)).run(timeout=60)
    assert steps == ["current"]
