# Build from the top of the repository: docker build -f docker/Dockerfile -t lbag-pce .
# Any base with Python 3.11 or later and its venv module will do.
ARG BASE=docker.io/library/python:3.12-slim

FROM ${BASE} AS build
COPY . /source
RUN python3 -m venv /opt/lbag \
    && /opt/lbag/bin/pip install --no-cache-dir --constraint /source/constraints.txt "/source[postgres]" \
    && /opt/lbag/bin/pip uninstall --yes pip

FROM ${BASE}
RUN useradd --uid 10001 --no-create-home lbag && install -d -o lbag -g lbag /data
COPY --from=build /opt/lbag /opt/lbag
COPY docker/healthcheck.py /opt/lbag/healthcheck.py
ENV PATH=/opt/lbag/bin:/usr/local/bin:/usr/bin:/bin LBAG_DB=/data/lbag.db LBAG_HOST=0.0.0.0
USER 10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
HEALTHCHECK --interval=5s --timeout=5s --start-period=30s CMD ["python3", "/opt/lbag/healthcheck.py"]
ENTRYPOINT ["lbag"]
CMD ["serve"]
