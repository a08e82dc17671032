"""Small noisy networks, on which answers can be worked out by hand.

The mode is 12.5 GBd, so a link of g dB multiplies signal plus noise by 1 + 10^(-g/10). Two links of
20 dB give 1.01 * 1.01 - 1 = 0.0201 of noise, which is 16.968 dB.
"""

from lbag import Engine, NetworkDocument
from tests.support.networks import stops
from tests.support.optical import optical

MODE = {"id": "100G", "gbps": 100, "width": 3, "baud_gbd": 12.5, "required_osnr_db": 15}
NO_TRANSCEIVERS = {"transmitters": 0, "receivers": 0}


def noisy(links, *, mode=None, **fields):
    """`links` gives each one's GSNR, like {"AB": 20}, or else its whole `quality`."""
    specs = [
        (ends, {"quality": figures if isinstance(figures, dict) else {"gsnr_db": figures}})
        for ends, figures in links.items()
    ]
    return optical(specs, **{"modes": [MODE | (mode or {})]} | fields)


def noisy_engine(links, **options):
    return Engine(NetworkDocument(**noisy(links, **options)))


def age(engine, **gsnr_db):
    """Gives the ids of the lightpaths that are then below their margin."""
    network = engine.network
    for link in network.links:
        link.quality.gsnr_db = gsnr_db.get(link.id, link.quality.gsnr_db)
    return [lightpath.id for lightpath in engine.replace_network(network)]


def route(path):
    """Like "AB BC": the nodes of each lightpath."""
    return stops(path).upper()
