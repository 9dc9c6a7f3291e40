"""A chart as a PNG or SVG picture, on the clipboard or in a file."""

from pathlib import Path
from typing import Protocol

from PySide6.QtCore import QBuffer, QMimeData, QRect, QSize
from PySide6.QtGui import QGuiApplication, QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from cofire_desktop.gui.common import dialogs
from cofire_desktop.reports.files import replace_file

_SHARPNESS = 2  # pixels of a picture for each on screen


class Drawable(Protocol):
    title: str

    def size(self) -> QSize: ...
    def rect(self) -> QRect: ...
    def window(self) -> QWidget: ...
    def paint_onto(self, painter: QPainter) -> None: ...


def image(canvas: Drawable) -> QImage:
    picture = QImage(canvas.size() * _SHARPNESS, QImage.Format.Format_RGB32)
    picture.setDevicePixelRatio(_SHARPNESS)
    with QPainter(picture) as painter:
        canvas.paint_onto(painter)
    return picture


def png(canvas: Drawable) -> bytes:
    buffer = QBuffer()
    QImageWriter(buffer, b"png").write(image(canvas))
    return bytes(buffer.data().data())


def svg(canvas: Drawable) -> bytes:
    buffer, generator = QBuffer(), QSvgGenerator(QSvgGenerator.SvgVersion.Svg11)  # the version that can clip
    generator.setOutputDevice(buffer)
    generator.setSize(canvas.size())
    generator.setViewBox(canvas.rect())
    generator.setResolution(96)
    with QPainter(generator) as painter:
        canvas.paint_onto(painter)
    return bytes(buffer.data().data())


def copy(canvas: Drawable) -> None:
    QGuiApplication.clipboard().setImage(image(canvas))


def copy_svg(canvas: Drawable) -> None:
    data = QMimeData()
    data.setData("image/svg+xml", svg(canvas))
    QGuiApplication.clipboard().setMimeData(data)


def save(canvas: Drawable, path: Path) -> None:
    replace_file(path, svg(canvas) if path.suffix.lower() == ".svg" else png(canvas))


def ask_and_save(canvas: Drawable, suffix: str) -> None:
    kind = f"{suffix[1:].upper()} picture (*{suffix})"
    name = dialogs.file_name(canvas.title or "Map", suffix)
    if path := dialogs.save_path(canvas.window(), "Save picture", name, kind):
        try:
            save(canvas, path)
        except OSError as error:
            dialogs.tell(canvas.window(), "The picture was not saved", str(error))
