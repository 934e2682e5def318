"""What the library and the QGIS plugin share. It imports neither grpcio nor protobuf, nor the package around it."""
