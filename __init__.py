"""PDOP-GIS: QGIS's entry point."""


def classFactory(iface: object) -> object:
    from .algorithms.plugin import Plugin

    return Plugin()
