"""Sections, indicators and maps: what reaches gnuplot, and that it draws them."""

import re

import numpy as np
import pytest
from harness import assert_close
from test_plot import PRINTED, picture_script, series, svg_texts

pytestmark = pytest.mark.sanitized

CONFIG = """
model = "henon_heiles"; initial = { q = [0, 0]; p = [0, 0]; energy = 0.2; solve = "p0"; };
ensemble = { sweep = ( { key = "initial.q[1]"; from = -0.6; to = 0.6; count = 7; },
                       { key = "initial.p[1]"; from = -0.4; to = 0.4; count = 5; } ); };
method = "blanes_moan4"; time = { step = 0.1; end = 40; }; output = { samples = 20; };
events = ( { name = "plane"; when = "q0"; direction = "rising"; },
           { name = "escape"; when = "q1 - 2"; action = "stop"; } );
indicators = ["lyapunov", "megno", "sali", "spectrum", "symplecticity"];
"""


def run(hamsim, *args):
    """Members leave by the upper exit and stop, or by another and fail."""
    hamsim("run", hamsim.write("a.cfg", CONFIG), *args, status=3)
    return hamsim.read("a.h5")


def cells(hamsim, *args):
    """The layers of a map, as rows of x from, x to, y from, y to and the place on the bar."""
    blocks = re.findall(r"<< END\n(.*?)END\n", picture_script(hamsim, "--kind", "map", *args), re.S)
    return [np.array(block.split(), dtype=float).reshape(-1, 5) for block in blocks]


def test_a_section_shows_the_free_plane_in_each_members_colour(hamsim):
    data = run(hamsim)
    member = np.argmax(data["events.count"][0, :, 0] * np.isfinite(data["energy"][-1, 0]))
    texts = svg_texts(hamsim, "--kind", "section", "--member", member)
    assert {"q[1]", "p[1]"} <= {text[:4] for text in texts}
    layers = series(hamsim, "--kind", "section", "--member", member, "--dof", "q1,p0")
    assert [len(layer) > 0 for layer in layers] == [look == member % 7 for look in range(7)]
    own = data["events/plane/member"] == member
    drawn = layers[member % 7]
    assert_close(np.sort(drawn[:, 0]), np.sort(data["events/plane/q"][own, 1]), rtol=PRINTED)
    assert_close(np.sort(drawn[:, 1]), np.sort(data["events/plane/p"][own, 0]), rtol=PRINTED)
    assert (
        "crossings of escape"
        in hamsim("plot", "a.h5", "--kind", "section", "--event", "escape").stdout
    )


def test_each_indicator_has_a_panel(hamsim):
    run(hamsim)
    labels = {"largest Lyapunov exponent", "mean MEGNO", "SALI", "Lyapunov spectrum"}
    assert labels | {"symplecticity error"} <= set(svg_texts(hamsim, "--kind", "chaos"))


def test_a_map_puts_each_member_in_its_place_and_tells_the_ended_apart(hamsim):
    data = run(hamsim)
    status, stopped = data["status"][0], np.isfinite(data["stopped_at"][0])
    kinds = [(status == 0) & ~stopped, (status != 0) & (status != 4), stopped, status == 4]
    layers = cells(hamsim, "--of", "megno", "--linear")
    for layer, kind in zip(layers, kinds, strict=True):
        order = np.lexsort((data["q1"][kind], data["p1"][kind]))
        assert_close(layer[:, :2].mean(axis=1), data["q1"][kind][order], atol=1e-14)
        assert_close(layer[:, 2:4].mean(axis=1), data["p1"][kind][order], atol=1e-14)
    megno = data["megno"][-1, 0][kinds[0]][np.lexsort((data["q1"][kinds[0]], data["p1"][kinds[0]]))]
    assert_close(layers[0][:, 4], (megno - megno.min()) / np.ptp(megno), atol=1e-4)
    texts = set(svg_texts(hamsim, "--kind", "map"))
    assert {"failed", "stopped", "forbidden", "megno at the end", "q1", "p1"} <= texts
    assert len(cells(hamsim, "--of", "stopped_at")[0]) == stopped.sum()
    drawn = hamsim("plot", "a.h5", "--kind", "map", "--of", "stopped_at").stdout
    assert "XXX failed" in drawn and "ran to the end" in drawn


def test_a_map_over_one_key_is_a_curve(hamsim):
    hamsim(
        "run",
        hamsim.write(
            "a.cfg",
            """model = "kepler"; method = "rk4"; time = { step = 0.01; end = 7; };
        ensemble = { sweep = ( { key = "initial.eccentricity"; values = [0.5, 0.1, 0.3]; } ); };""",
        ),
    )
    (curve,) = series(hamsim, "--kind", "map", "--of", "energy_error")
    worst = np.abs(hamsim.read("a.h5")["energy_error"]).max(axis=(0, 1))
    assert_close(curve[:, :2], np.column_stack([[0.1, 0.3, 0.5], worst[[1, 2, 0]]]), rtol=PRINTED)
    assert "eccentricity" in svg_texts(hamsim, "--kind", "map", "--of", "angular_momentum")
    for args, message in [
        (("--kind", "map", "--of", "megno"), 'no dataset "megno"'),
        (("--kind", "map", "--of", "q[2]"), "from 0 to 1"),
        (("--kind", "section"), "has no events"),
        (("--kind", "chaos"), "has no indicators"),
        (("--of", "energy"), "--of does not apply"),
    ]:
        assert message in hamsim("plot", "a.h5", *args, status=2).stderr
