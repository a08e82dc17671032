"""What Wireshark makes of the bytes that we send. It starts slowly, so give it many at once."""

import subprocess
from xml.etree import ElementTree

from tests.support.tools import need

_OVER_TCP = "-T", "40000,4189"
_WARNING = 0x600000


class Packet:
    """`packet["obj.open.sid"]` is each value of the field pcep.obj.open.sid, in order, as text."""

    def __init__(self, element, protocol):
        self._protocol = protocol
        self._fields = list(element.iter("field"))
        self.complaints = [
            expert.find("field[@name='_ws.expert.message']").get("show")
            for expert in element.iterfind(".//field[@name='_ws.expert']")
            if int(expert.find("field[@name='_ws.expert.severity']").get("show")) >= _WARNING
        ]
        protocols = [proto.get("name") for proto in element.iter("proto")]
        if protocol not in protocols or "_ws.malformed" in protocols:
            self.complaints.append(f"read as {protocols}")

    def __getitem__(self, name):
        return [field.get("show") for field in self._named(name)]

    def numbers(self, name):
        return [float(value) if "." in value else int(value, 0) for value in self[name]]

    def read_as(self, expected):
        """The fields of `expected`, each as numbers unless text is expected of it."""
        return {
            name: self[name] if values and isinstance(values[0], str) else self.numbers(name)
            for name, values in expected.items()
        }

    def descriptions(self, name):
        """Each line that Wireshark shows for a field, with the meaning of its value."""
        return [field.get("showname") for field in self._named(name)]

    def _named(self, name):
        return [field for field in self._fields if field.get("name") == f"{self._protocol}.{name}"]


def dissect(payloads, protocol="pcep", carrier=_OVER_TCP, options=()):
    """One Packet for each payload, which holds whole messages."""
    dump = "".join(f"000000 {payload.hex(' ')}\n" for payload in payloads)
    capture = _run([need("text2pcap"), "-q", *carrier, "-", "-"], dump.encode())
    pdml = _run([need("tshark"), "-n", "-r", "-", "-T", "pdml", *options], capture)
    packets = [Packet(element, protocol) for element in ElementTree.fromstring(pdml)]
    assert len(packets) == len(payloads)
    return packets


def dissect_labels(labels):
    """Wireshark reads a wavelength label only in RSVP, so each goes in a Resv message."""
    messages = []
    for label in labels:
        label_object = (4 + len(label)).to_bytes(2) + bytes([16, 2]) + label
        header = bytes([0x10, 2, 0, 0, 1, 0]) + (8 + len(label_object)).to_bytes(2)
        messages.append(header + label_object)
    option = "rsvp.generalized_label_options:Wavelength Label (fixed or flexi grid)"
    return dissect(messages, "rsvp", ("-i", "46"), ("-o", option))


def _run(command, given):
    done = subprocess.run(command, input=given, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout
