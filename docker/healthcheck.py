"""The container's health check. It asks `/healthz`, which a standby passes too."""

import os
import ssl
import sys
from http.client import HTTPConnection, HTTPSConnection

# Like the service, it ignores the tcp://... that Kubernetes and Docker's links put there.
setting = os.environ.get("LBAG_PORT", "")
port = int(setting) if setting and "://" not in setting else 8000
if os.environ.get("LBAG_TLS_CERT"):
    # The certificate names the service as others see it, and not as 127.0.0.1.
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.check_hostname, context.verify_mode = False, ssl.CERT_NONE
    connection = HTTPSConnection("127.0.0.1", port, timeout=4, context=context)
else:
    connection = HTTPConnection("127.0.0.1", port, timeout=4)
try:
    connection.request("GET", "/healthz")
    sys.exit(connection.getresponse().status != 200)
except OSError as error:
    sys.exit(str(error))
