"""The plan as a looping GIF."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from io import BytesIO
from math import ceil
from typing import Any

import numpy as np
from PIL import Image, ImageColor, ImageDraw, ImageFont

from mapfsat.pictures import colours
from mapfsat.pictures.scene import Point, Scene

LONGEST_SIDE = 560
MOST_FRAMES = 200  # a longer plan skips steps
FRAMES_PER_STEP = 6
FRAME_MS, PAUSE_MS = 60, 1200
_FINE = 3  # pillow draws no smooth edges, so draw this much larger and shrink
_PAD, _LINE, _NARROWEST = 14, 20, 340


def animation(scene: Scene) -> bytes:
    easel = _Easel(scene)
    moves = min(scene.makespan * FRAMES_PER_STEP, MOST_FRAMES - 1)
    times = [scene.makespan * frame / max(moves, 1) for frame in range(moves + 1)]
    palette = _palette([easel.frame(time) for time in (0, times[-1] / 2, times[-1])])
    frames: Iterator[Image.Image] = (
        easel.frame(time).quantize(palette=palette, dither=Image.Dither.NONE) for time in times
    )
    durations = [PAUSE_MS if time in (0, times[-1]) else FRAME_MS for time in times]
    stream = BytesIO()
    next(frames).save(
        stream, "GIF", save_all=True, append_images=frames, duration=durations, loop=0
    )
    return stream.getvalue()


def _palette(samples: list[Image.Image]) -> Image.Image:
    """One for all frames, so that colours do not flicker and only the changes are stored."""
    exact = (colours.PAPER, colours.FLOOR, colours.WALL, colours.LINE, colours.FAULT)
    palette = Image.fromarray(np.vstack([np.asarray(sample) for sample in samples]))
    palette = palette.quantize(240, Image.Quantize.MAXCOVERAGE)
    channels = [channel for colour in exact for channel in ImageColor.getrgb(colour)]
    palette.putpalette(channels + (palette.getpalette() or []))
    return palette


class _Easel:
    """Draws what never moves once, and each frame on a copy of that."""

    def __init__(self, scene: Scene) -> None:
        self.scene = scene
        unit = scene.pixels_per_unit(LONGEST_SIDE)
        captions = scene.captions(unit)
        map_width = (scene.width + 2 * scene.margin) * unit + 2 * scene.overhang(unit)
        width = ceil(max(map_width + 2 * _PAD, _length(scene.proved) + 2 * _PAD, _NARROWEST))
        top = _PAD + (12 if captions else 0)
        footer = ceil(top + (scene.height + 2 * scene.margin) * unit) + (18 if scene.labels else 10)
        column = 34 + max((_length(name) for name, _ in scene.legend), default=0)
        abreast = max(int((width - 2 * _PAD) // column), 1)
        legend = footer + 11 + _LINE * (2 if scene.proved else 1)
        height = legend + _LINE * ceil(len(scene.legend) / abreast) + 4
        self.unit, self.footer = unit * _FINE, footer * _FINE
        self.left = (width - scene.width * unit) // 2 * _FINE
        self.top = (top + scene.margin * unit) * _FINE
        self.radius = max((0.3 if scene.vertices else 0.37) * self.unit, 3.0 * _FINE)
        self.label_font = ImageFont.load_default(self.radius * 1.1)
        self.backdrop = Image.new("RGB", (width * _FINE, height * _FINE), colours.PAPER)
        pen = ImageDraw.Draw(self.backdrop, "RGBA")
        self._draw_map(pen)
        if not scene.is_crowded:
            self._draw_routes(pen)
        self._draw_goals(pen)
        for point, name in captions:
            halo: Any = {"stroke_width": _FINE, "stroke_fill": colours.PAPER}
            pen.text(self._pixel(point), name, colours.MUTED, _font(name, 11), "mm", **halo)
        self._draw_legend(pen, legend, column, abreast)

    def _draw_routes(self, pen: ImageDraw.ImageDraw) -> None:
        for actor in self.scene.actors:
            route = [self._pixel(point) for point in actor.route]
            faint = (*ImageColor.getrgb(actor.colour)[:3], 90)
            pen.line(route, faint, max(round(0.055 * self.unit), _FINE), "curve")

    def _draw_legend(self, pen: ImageDraw.ImageDraw, top: int, column: float, abreast: int) -> None:
        for agent, (name, colour) in enumerate(self.scene.legend):
            row, place = divmod(agent, abreast)
            x, y = (_PAD + 8 + place * column) * _FINE, (top + 7 + row * _LINE) * _FINE
            pen.ellipse((x - 8 * _FINE, y - 8 * _FINE, x + 8 * _FINE, y + 8 * _FINE), colour)
            pen.text((x, y), str(agent), colours.FLOOR, _font("", 10), "mm")
            pen.text((x + 13 * _FINE, y), name, colours.INK, _font(name), "lm")

    def _draw_goals(self, pen: ImageDraw.ImageDraw) -> None:
        for agent, actor in enumerate(self.scene.actors):
            box, line = self._box(actor.goal, self.radius * 1.14), ceil(self.radius / 8)
            pen.rounded_rectangle(box, self.radius / 3, colours.FLOOR, actor.colour, line)
            self._label(pen, actor.goal, agent, actor.colour)

    def frame(self, time: float) -> Image.Image:
        image = self.backdrop.copy()
        pen = ImageDraw.Draw(image)
        for agent, actor in enumerate(self.scene.actors):
            point = _between_steps(actor.track, time)
            pen.ellipse(self._box(point, self.radius), actor.colour)
            self._label(pen, point, agent, colours.FLOOR)
        for mark in self.scene.marks:
            if mark.point and mark.time <= time + 0.5:
                ring = self._box(mark.point, self.radius * 1.35 + 2 * _FINE)
                pen.ellipse(ring, outline=colours.FAULT, width=3 * _FINE)
        self._draw_footer(pen, time)
        return image.reduce(_FINE)

    def _draw_map(self, pen: ImageDraw.ImageDraw) -> None:
        scene = self.scene
        if scene.graph.free is None:
            points = [self._pixel(point) for point in scene.vertices]
            for u, v in scene.graph.edges().tolist():
                pen.line([points[u], points[v]], colours.EDGE, ceil(self.unit / 24))
            for point in scene.vertices:
                box = self._box(point, 0.16 * self.unit)
                pen.ellipse(box, colours.FLOOR, colours.EDGE, ceil(self.unit / 24))
            return
        left, top = map(round, self._pixel((0, 0)))
        right, bottom = map(round, self._pixel((scene.width, scene.height)))
        pen.rectangle((left, top, right + _FINE - 1, bottom + _FINE - 1), colours.LINE)
        pen.rectangle((left + _FINE, top + _FINE, right - 1, bottom - 1), colours.FLOOR)
        if self.unit >= 8 * _FINE:
            for x in range(left, right, round(self.unit)):
                pen.rectangle((x, top, x + _FINE - 1, bottom), colours.LINE)
            for y in range(top, bottom, round(self.unit)):
                pen.rectangle((left, y, right, y + _FINE - 1), colours.LINE)
        size = max(right - left, 1), max(bottom - top, 1)
        walls = Image.fromarray(~scene.graph.free).resize(size, Image.Resampling.NEAREST)
        self.backdrop.paste(colours.WALL, (left, top), walls)

    def _draw_footer(self, pen: ImageDraw.ImageDraw, time: float) -> None:
        scene, font, top = self.scene, _font(""), self.footer
        left, right = _PAD * _FINE, self.backdrop.width - _PAD * _FINE
        done = left + (right - left) * time / max(scene.makespan, 1)
        pen.rectangle((left, top, right, top + 3 * _FINE - 1), colours.LINE)
        pen.rectangle((left, top, done, top + 3 * _FINE - 1), colours.WALL)
        top += 11 * _FINE
        if not scene.planned:
            pen.text((left, top), scene.verdict or ", ".join(scene.facts), colours.INK, font)
            return
        pen.text((left, top), f"step {round(time)} of {scene.makespan}", colours.INK, font)
        outcome = scene.verdict if scene.marks else f"sum of costs {scene.sum_of_costs}"
        colour = colours.FAULT if scene.marks else colours.INK
        pen.text((right, top), f"{outcome}, rule {scene.rule}", colour, font, "ra")
        pen.text((right, top + _LINE * _FINE), scene.proved, colours.INK, font, "ra")

    def _label(self, pen: ImageDraw.ImageDraw, point: Point, agent: int, colour: str) -> None:
        if self.radius >= 3 * _FINE * max(len(str(agent)), 2):
            bold = round(self.radius / 50)
            pen.text(
                self._pixel(point), str(agent), colour, self.label_font, "mm", stroke_width=bold
            )

    def _pixel(self, point: Point) -> Point:
        return self.left + point[0] * self.unit, self.top + point[1] * self.unit

    def _box(self, centre: Point, radius: float) -> tuple[float, float, float, float]:
        x, y = self._pixel(centre)
        return x - radius, y - radius, x + radius, y + radius


def _font(text: str, size: int = 12) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    return _loaded_font(text.isascii(), size)


@cache
def _loaded_font(is_ascii: bool, size: int) -> ImageFont.FreeTypeFont | ImageFont.ImageFont:
    """Pillow's own font has little beyond ASCII, so other names take one of the system's."""
    for name in () if is_ascii else ("DejaVuSans.ttf", "Arial Unicode.ttf", "Arial.ttf"):
        with suppress(OSError):
            return ImageFont.truetype(name, size * _FINE)
    return ImageFont.load_default(size * _FINE)


def _length(text: str, size: int = 12) -> float:
    return _font(text, size).getlength(text) / _FINE


def _between_steps(track: list[Point], time: float) -> Point:
    step, part = divmod(time, 1)
    (x0, y0), (x1, y1) = (track[min(int(step) + ahead, len(track) - 1)] for ahead in (0, 1))
    return x0 + (x1 - x0) * part, y0 + (y1 - y0) * part
