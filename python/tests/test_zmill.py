"""The installed package, against closed forms and against its own command."""

import gc
import json
import math
import os
import re
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import zmill

ROOT = Path(__file__).resolve().parents[2]
DATA = ROOT / "data"
PNG = b"\x89PNG"


def roof():
    """A ridge along y at x = 10, 5 high."""
    vertices = [[x, y, z] for y in (0, 20) for x, z in ((0, 0), (10, 5), (20, 0))]
    return np.array(vertices), np.array([[0, 1, 4], [0, 4, 3], [1, 2, 5], [1, 5, 4]])


def command(*words, **options):
    return subprocess.run(
        [sys.executable, "-m", "zmill", *map(str, words)], capture_output=True, text=True, check=False, **options
    )


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_the_examples_of_the_manual_run_beside_the_data_alone(tmp_path):
    (tmp_path / "data").symlink_to(DATA)
    examples = re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL)
    run = subprocess.run([sys.executable, "-c", "\n".join(examples)], capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    assert run.stdout.count(" mm from ") == 10 and "% finished" in run.stdout


def test_maps_offsets_and_edges_of_a_roof_have_their_closed_forms():
    model = zmill.Model.from_arrays(*roof())
    top = model.map(0.5)
    assert np.allclose(top.heights, 5 - np.abs(top.x - 10) / 2)
    lift = 3 * (math.hypot(1, 0.5) - 1)
    assert model.offset("ball:6", 0.5).heights[20, 8] == pytest.approx(2 + lift, abs=1e-5)
    assert top.offset("ball:6").heights[20, 8] == pytest.approx(2 + lift, abs=0.02)
    assert top.rounded(3).heights[20, 20] == pytest.approx(5 - lift, abs=0.03)
    [ridge] = [edge for edge in model.edges() if not edge.free]
    assert ridge.length == pytest.approx(20) and np.allclose(ridge.points[:, [0, 2]], [10, 5])
    assert np.allclose(ridge.normals[:, :, 2], 2 / math.sqrt(5))
    assert all(it._repr_png_().startswith(PNG) for it in (model, top, model.edges()))


def test_views_share_memory_cannot_be_written_and_outlive_their_owners():
    top = zmill.Model.from_arrays(*roof()).map(0.01)
    heights, copy = top.heights, top.heights.copy()
    assert np.shares_memory(heights, top.heights)
    with pytest.raises(ValueError):
        heights[0, 0] = 1
    with pytest.raises(ValueError):
        heights.setflags(write=True)
    del top
    gc.collect()
    others = [zmill.HeightMap(np.zeros(copy.shape), 1) for _ in range(3)]
    assert np.array_equal(heights, copy) and not others[0].heights.any()


@pytest.mark.parametrize("kind", ["f2", ">f8", "i1", "u8"])
def test_any_type_and_order_of_array_is_converted(kind):
    vertices, triangles = (np.asfortranarray(it.astype(kind)) for it in roof())
    assert np.array_equal(zmill.Model.from_arrays(vertices, triangles[::-1]).bounds, [[0, 0, 0], [20, 20, 5]])
    heights = np.arange(12).reshape(3, 4).astype(kind).T[::-1]
    zmill.HeightMap(heights, 0.5, (1, 2)).save(Path("a.zmap"))
    opened = zmill.HeightMap.open(Path("a.zmap"))
    assert np.array_equal(opened.heights, heights) and list(opened.y) == [2, 2.5, 3, 3.5]


@pytest.mark.parametrize(
    ("work", "phrase"),
    [
        (lambda: zmill.Model.from_arrays(roof()[0].T, roof()[1]), r"vertices has the shape \(3, 6\)"),
        (lambda: zmill.Model.from_arrays(roof()[0], [[0, 1, 6]]), "triangles must hold whole numbers from 0 to 5"),
        (lambda: zmill.Model.from_arrays(roof()[0], [[0, 1, -1]]), "triangles must"),
        (lambda: zmill.Model.from_arrays(roof()[0], [[0, 1, 2], [1]]), "triangles has rows of unequal"),
        (lambda: zmill.Model.from_arrays(roof()[0] * math.nan, roof()[1]), "not finite"),
        (lambda: zmill.HeightMap([1, 2], 1), "heights has the shape"),
        (lambda: zmill.HeightMap([["a"]], 1), "heights holds"),
        (lambda: zmill.HeightMap([[1e300]], 1), "infinite"),
        (lambda: zmill.HeightMap([[1]], 0), "interval"),
        (lambda: zmill.HeightMap([[1]], 1).rounded(-1), "radius"),
        (lambda: zmill.HeightMap([[1]], 1).offset("ball"), "ball:6"),
        (lambda: zmill.Tool("ball:6", flute_length=30, stick_out=20), "longer than the stick_out"),
        (lambda: zmill.Tool("ball:6", feed=math.nan), "feed"),
        (lambda: zmill.Tool("ball:6", feed=object()), "feed is <object"),
        (lambda: zmill.Tool("ball:6", holder=20), "a holder is a list of sections"),
        (lambda: zmill.write_tools(["ball:6"], "tools.toml"), "tools holds 'ball:6'"),
        (lambda: zmill.rough(DATA / "die-small.igs", "flat:6", "a.nc", stock=(1, 2)), "stock has the shape"),
        (lambda: zmill.finish(DATA / "die-small.igs", "ball:6", "a.nc", step_down=1), "stepdown"),
    ],
)
def test_a_wrong_argument_is_refused_by_name(work, phrase):
    with pytest.raises(zmill.UsageError, match=phrase):
        work()


def test_faults_and_warnings_have_the_words_of_the_command():
    Path("-empty.igs").write_text("")
    for work in (zmill.read_model, zmill.features):
        with pytest.raises(zmill.ZmillError) as failure:
            work("-empty.igs")
        assert f"error: {failure.value}\n" == command("info", "--", "-empty.igs").stderr
    Path("a.nc").write_text("G0 X-5 Y5 Z-1\nG0 X15\nG1 X16 F100\nM2\n")
    with pytest.warns(zmill.ZmillWarning) as caught:
        proof = zmill.simulate("a.nc", "flat:4", stock=[[0, 0, -5], [10, 10, 0]], grid=0.5)
    said = json.loads(
        command("simulate", "a.nc", "--cutter", "flat:4", "--stock=0,0,-5,10,10,0", "-o", "out", "--json").stdout
    )
    assert [str(it.message) for it in caught] == said["warnings"] and caught[0].filename == __file__
    assert not proof.passed and proof.stock.heights.min() == -1


def test_a_block_is_roughed_and_then_has_nothing_to_cut():
    model, block = zmill.Model.from_arrays(*roof()), (0, 0, 0, 20, 20, 6)
    tool = zmill.Tool(
        "flat:6", 4, name='a "long" one', stick_out=np.float32(30), holder=np.array([[20, 20, 30]]), feed=900
    )
    program = zmill.rough(model, tool, Path("rough.nc"), stock=block, arcs=False)
    moves = program.moves()
    assert set(moves[:, 4]) == {4} and 900 in moves[:, 3] and "G3" not in program.path.read_text()
    proof = zmill.simulate(program, tool, stock=block, model=model, leave=0.3, grid=0.1)
    assert proof.passed and 1000 < proof.removed_volume < 20 * 20 * 3.5
    assert zmill.rough(model, tool, "again.nc", stock=proof.stock) is None
    assert program._repr_png_().startswith(PNG) and proof._repr_png_().startswith(PNG)


def test_a_job_from_memory_runs_again_by_the_command():
    tools = [zmill.Tool("flat:6", 1, feed=900, spindle=9000), zmill.Tool("ball:6", 2, feed=900, spindle=9000)]
    job = zmill.mill(zmill.Model.from_arrays(*roof()), "job", tools=tools, stock=(0, 0, -4, 20, 20, 6), cusp=0.05)
    gc.collect()
    assert job.finished > 0.99 and job._repr_png_().startswith(PNG)
    again = json.loads(command("mill", "job/job.toml", "--json").stdout)
    assert [it["reused"] for it in again["operations"]] == [True] * len(job.operations)


def test_tools_features_and_mates_are_those_of_the_commands():
    zmill.write_tools(zmill.read_tools(), "tools.toml")
    assert zmill.read_tools("tools.toml") == zmill.read_tools()
    plan = zmill.features(DATA / "parts/step-slot.json", "plan")
    assert [it["kind"] for it in plan.features] == ["through_step", "through_slot"] and plan._repr_png_().startswith(
        PNG
    )
    assembly = zmill.mates(DATA / "mould.stp")
    assert assembly.mates == json.loads(command("mates", DATA / "mould.stp", "--json").stdout)["mates"] != []


def test_a_library_keeps_its_other_tools_and_a_plan_picks_from_it():
    tools = [
        zmill.Tool("flat:8", 7),
        zmill.OtherTool("boring bar", 21, size=np.array([20, 60]), reach=80),
        zmill.OtherTool("tap", 22, form="M8"),
    ]
    zmill.write_tools(tools, "tools.toml")
    assert zmill.read_tools("tools.toml") == tools
    plan = zmill.features(DATA / "parts/step-slot.json", tools=tools)
    said = json.loads(command("features", DATA / "parts/step-slot.json", "--tools=tools.toml", "--json").stdout)
    assert plan.setups == said["plan"] != zmill.features(DATA / "parts/step-slot.json").setups
    with pytest.raises(zmill.ZmillError, match=r"tools\.toml"):
        zmill.write_tools(tools, "tools.toml/tools.toml")


@pytest.mark.skipif(os.name != "posix", reason="it sends a signal")
def test_another_thread_runs_meanwhile_and_ctrl_c_leaves_no_file(tmp_path):
    def interrupt():
        while not (tmp_path / "job/.stock.zmap.0.partial").exists():
            threading.Event().wait(0.01)
        os.kill(os.getpid(), signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        zmill.mill(DATA / "die-small.igs", "job")
    signal.signal(signal.SIGINT, before)
    assert [it for it in (tmp_path / "job").iterdir() if it.is_file()] == []


def test_the_package_installs_the_command():
    run = subprocess.run(
        [Path(sys.executable).with_name("zmill"), "--version"], capture_output=True, text=True, check=True
    )
    assert run.stdout == f"zmill {zmill.__version__}\n"
    assert (
        command("edges", DATA / "die-small.igs", "--grid", 2, "-o", "out").returncode == 0
        and Path("out/edges.dxf").exists()
    )
    assert command("edges").returncode == 2
