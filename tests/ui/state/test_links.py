from dataclasses import replace

import pytest

import fusion_core as fc
from fusion_core.plot.raster import View
from fusion_ui.state import links
from fusion_ui.state.samples import OPENING_METHOD, SAMPLES
from fusion_ui.state.visitor import Visitor
from tests.sounds import RATE, busy, tone
from tests.ui.state.visitors import arriving_by, upload

# What the first release showed for a link with nothing but the sample.
RELEASED = {
    "drums": (fc.Settings(max_freq=1200), 40),
    "beats": (fc.Settings(max_freq=250, time_step=0.002, freq_step=2, method="sharp"), 25),
    "bass": (fc.Settings((0.2, 0.03), max_freq=500), 40),
    "speech": (fc.Settings(max_freq=5000), 60),
    "trill": (fc.Settings((0.03, 0.004), min_freq=2500, max_freq=5500), 30),
    "bats": (fc.Settings((0.003, 0.0006), min_freq=35_000, max_freq=95_000), 60),
}


@pytest.mark.parametrize("key", RELEASED)
def test_a_released_link_to_a_sample_keeps_its_picture(key):
    settings, dynamic_range = RELEASED[key]
    visitor = arriving_by(sample=key)
    assert visitor.settings == settings
    assert visitor.display == fc.Display(dynamic_range=dynamic_range)
    assert links.parameters_of(visitor) == {"sample": key, "method": settings.method}
    assert arriving_by(sample=key, method="paper").settings == replace(settings, method="paper")


def test_a_released_link_with_settings_alone_stays_guided_for_uploads_too():
    visitor = arriving_by(windows="80,10")
    assert visitor.settings == fc.Settings((0.08, 0.01))
    upload(visitor)
    assert (visitor.settings.windows, visitor.settings.method) == ((0.08, 0.01), "guided")


@pytest.mark.parametrize("parameters", [{}, {"utm_source": "x"}, {"step": "2"}])
def test_an_address_without_settings_opens_on_the_apps_own_method(parameters):
    assert arriving_by(**parameters).settings.method == OPENING_METHOD


@pytest.mark.parametrize("key", SAMPLES)
def test_a_new_link_names_the_method_and_opens_the_same_picture(key):
    teacher = Visitor()
    teacher.open_sample(key)
    link = links.parameters_of(teacher)
    student = arriving_by(**link)
    assert link["method"] == OPENING_METHOD
    assert (student.settings, student.display) == (teacher.settings, teacher.display)
    assert student.own_choices() == {}


def test_a_link_carries_every_choice():
    teacher = Visitor()
    teacher.open_sample("beats")
    teacher.choices |= {"windows": (0.123, 0.0333, 0.011), "weights": (1, 0.5, 2), "max_freq": None}
    teacher.choices |= {"eta": 0.3, "grid": "log", "bins_per_octave": 36, "layout": "stacked"}
    teacher.choices |= {"pre_emphasis": True, "top": -12.0, "smooth": True}
    view = View(0.1, 0.25, 50, 150)
    student = arriving_by(**links.parameters_of(teacher, view))
    assert (student.sample, student.settings) == ("beats", teacher.settings)
    assert (student.display, student.viewer().wanted) == (teacher.display, view)


@pytest.mark.parametrize("sample", [{}, {"sample": "own"}])
def test_a_links_parameters_win_over_what_an_upload_suggests(sample):
    link = {"windows": "100,20", "max_freq": "auto", "dynamic_range": "60", "start": "0.1"}
    visitor = arriving_by(**link, **sample)
    sound = upload(visitor, tone(300))
    assert sound.suggestion.settings.max_freq is not None
    assert (visitor.settings.windows, visitor.settings.max_freq) == ((0.1, 0.02), None)
    assert (visitor.display.dynamic_range, visitor.viewer().wanted.start) == (60, 0.1)


def test_a_link_for_own_sounds_may_lie_beyond_the_samples_band():
    visitor = arriving_by(sample="own", windows="3,0.1", min_freq="20000")
    assert "Upload it again" in visitor.missing_sound_notice
    upload(visitor, tone(40_000, 0.05, rate=250_000), 250_000)
    assert (visitor.missing_sound_notice, visitor.settings.min_freq) == ("", 20_000)


def test_back_finds_each_file_with_its_settings_and_channel():
    visitor = Visitor()
    first = upload(visitor, [busy(), busy(seed=1)])
    visitor.choices |= {"channel": 2, "eta": 5.0}
    address, settings = links.parameters_of(visitor), visitor.settings
    upload(visitor, tone(900), 2 * RATE, "other.wav")
    assert links.parameters_of(visitor)["file"] == "2"
    links.apply(visitor, {"sample": "bass"})
    links.apply(visitor, address)
    assert (visitor.sound, visitor.settings, visitor.choices["channel"]) == (first, settings, 2)
    visitor.remove(first)
    links.apply(visitor, address)
    assert visitor.missing_sound_notice


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("eta", "nan"),
        ("eta", "auto"),
        ("windows", "5"),
        ("windows", "1,0.001"),
        ("n_mels", "1e8"),
        ("freq_step", "1e-6"),
        ("grid", "<b>"),
        ("colors", ""),
        ("bins_per_octave", "0"),
        ("top", "inf"),
        ("show_freqs", "high"),
        ("min_freq", "1e9"),
        ("start", "99"),
        ("end", "soon"),
        ("sample", "../app"),
        ("show_freqs", "9000,12000"),
        ("pre_emphasis", "yes"),
        ("dynamic_range", "auto"),
    ],
)
def test_a_bad_link_falls_back_with_a_notice_and_keeps_the_rest(name, text):
    visitor = Visitor()
    (notice,) = links.apply(
        visitor, {"utm_source": "x", "sample": "drums", "method": "sharp", name: text}
    )
    assert name in notice
    assert "<b>" not in notice
    assert replace(visitor.settings, max_freq=1200) == replace(
        SAMPLES["drums"].settings, method="sharp"
    )
    assert visitor.display == fc.Display(dynamic_range=40)


def test_a_link_holds_the_tracks_and_they_stay_for_an_upload():
    given = {"pitch": "1", "pitch_axis": "notes", "min_pitch": "75"}
    visitor = Visitor()
    (notice,) = links.apply(visitor, given | {"ceiling": "5"})
    assert "(ceiling)" in notice
    upload(visitor)
    assert given.items() <= links.parameters_of(visitor).items()
    links.apply(visitor, {"sample": "speech"})
    assert not visitor.tracks.wants_any
