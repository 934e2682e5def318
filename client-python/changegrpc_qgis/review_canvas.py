"""What a review shows on the map canvas: the question, one date or the other, and the map so far."""
from __future__ import annotations

from typing import Any, Optional

from qgis.core import (
    QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsGeometry, QgsPointXY, QgsProject, QgsRasterLayer,
    QgsRectangle)
from qgis.gui import QgsMapCanvas, QgsMapCanvasItem, QgsRubberBand
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QImage, QPainter, QPolygonF, QTransform

from . import compat

PIXEL_SPACE = 0, 1, 0, 0, 0, -1


class ReviewCanvas:
    def __init__(self, canvas: QgsMapCanvas, dates: list[QgsRasterLayer], grid: Any) -> None:
        self._canvas, self._dates = canvas, [date.id() for date in dates]
        self._transform = list(grid.transform) or PIXEL_SPACE
        self._crs = QgsCoordinateReferenceSystem.fromWkt(grid.crs)
        self._shown_at_first = [node is not None and node.itemVisibilityChecked() for node in self._nodes()]
        self.overlay = Overlay(canvas)
        self.outline = QgsRubberBand(canvas, compat.POLYGONS)
        self.outline.setFillColor(QColor(0, 0, 0, 0))
        self.outline.setStrokeColor(QColor("#ffd600"))
        self.outline.setSecondaryStrokeColor(QColor("black"))
        self.outline.setWidth(2)

    def show_question(self, asking: Any, moves: bool) -> None:
        shape = QgsGeometry()
        shape.fromWkb(asking.question.wkb)
        shape.transform(self._to_canvas())
        self.outline.setToGeometry(shape, None)
        if moves:
            corners = self._corners(asking.surroundings)
            self._canvas.setExtent(QgsGeometry.fromMultiPointXY(corners).boundingBox())
            self._canvas.refresh()

    def show_map(self, standing: Any) -> None:
        self.overlay.place(QImage.fromData(standing.overview), self._corners(standing.window))

    def show_date(self, is_later: bool) -> None:
        for place, node in enumerate(self._nodes()):
            if node is not None:
                node.setItemVisibilityChecked(place == is_later)
                if place == is_later:
                    node.setItemVisibilityCheckedParentRecursive(True)

    def on_grid(self, point: QgsPointXY) -> list[float]:
        """A point of the canvas in the grid's coordinates."""
        placed = QgsCoordinateTransform(
            self._canvas.mapSettings().destinationCrs(), self._crs, QgsProject.instance()).transform(point)
        return [placed.x(), placed.y()]

    def remove(self) -> None:
        """Leaves the canvas and the layers as they were."""
        for node, was_shown in zip(self._nodes(), self._shown_at_first):
            if node is not None:
                node.setItemVisibilityChecked(was_shown)
        for item in self.outline, self.overlay:
            self._canvas.scene().removeItem(item)

    def _nodes(self) -> list[Optional[Any]]:
        return [QgsProject.instance().layerTreeRoot().findLayer(date) for date in self._dates]

    def _to_canvas(self) -> QgsCoordinateTransform:
        return QgsCoordinateTransform(self._crs, self._canvas.mapSettings().destinationCrs(), QgsProject.instance())

    def _corners(self, window: Any) -> list[QgsPointXY]:
        """Of a window of pixels, clockwise from its first, on the canvas."""
        x, xx, xy, y, yx, yy = self._transform
        left, top, right, bottom = window.x, window.y, window.x + window.width, window.y + window.height
        return [self._to_canvas().transform(QgsPointXY(x + column * xx + row * xy, y + column * yx + row * yy))
                for column, row in ((left, top), (right, top), (right, bottom), (left, bottom))]


class Overlay(QgsMapCanvasItem):
    """A picture between four corners. It is no layer, so that a project is not saved with it."""

    def __init__(self, canvas: QgsMapCanvas) -> None:
        super().__init__(canvas)
        self._picture, self._corners = QImage(), [QgsPointXY()] * 4
        self.setOpacity(0.5)
        self.hide()

    def place(self, picture: QImage, corners: list[QgsPointXY]) -> None:
        self._picture, self._corners = picture, corners
        self.setRect(QgsRectangle(QgsGeometry.fromMultiPointXY(corners).boundingBox()))
        self.update()

    def paint(self, painter: QPainter, *_: object) -> None:
        width, height = self._picture.width(), self._picture.height()
        own = QPolygonF([QPointF(0, 0), QPointF(width, 0), QPointF(width, height), QPointF(0, height)])
        placed = QPolygonF([self.mapFromScene(self.toCanvasCoordinates(corner)) for corner in self._corners])
        transform = QTransform()
        if QTransform.quadToQuad(own, placed, transform):
            painter.setTransform(transform, True)
            painter.drawImage(QRectF(0, 0, width, height), self._picture)
