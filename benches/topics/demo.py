"""The whole demo, with every kind of layer at once. It has no goals, and shows what slips."""

from __future__ import annotations

import tomllib

from harness import Bench, Row


def measure(bench: Bench) -> list[Row]:
    scene = bench.folder / "demo" / "scene.toml"
    if not scene.exists():
        bench.run("init", "-o", scene)
    keys = tomllib.loads(scene.read_text())
    cameras = [{"eye": view["eye"], "target": view["target"]} for view in keys["views"]]
    bare = {f"layers.{layer['name']}.visible": False for layer in keys["layers"] if layer["name"] not in ("image", "relief")}
    whole, plain = bench.frames_ms(scene, cameras, {}, bare)
    still = ["render", "--samples", 1, "-o", bench.folder / "demo.png"]
    cold, warm = bench.quickest(lambda: bench.run(*still, cold=True), lambda: bench.run(*still))
    return [
        Row("The demo's frame, over that of its image and relief alone", f"{whole:.0f} ms against {plain:.0f} ms", whole / plain),
        Row("Its still from an empty cache, generating included, over a warm one", f"{cold.seconds:.1f} s against {warm.seconds:.1f} s", cold.seconds / warm.seconds),
    ]
