# Build from the project's root: docker build -f deploy/Dockerfile -t barrierwatch .

# The full image has a compiler, for a dependency with no wheel for this processor.
FROM python:3.11.13-bookworm AS build
RUN python -m venv /opt/barrierwatch
WORKDIR /source
COPY requirements.txt ./
RUN /opt/barrierwatch/bin/pip install --no-cache-dir -r requirements.txt
COPY . ./
RUN /opt/barrierwatch/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11.13-slim-bookworm
RUN useradd --uid 10001 --no-log-init --no-create-home --shell /usr/sbin/nologin barrierwatch \
    && install -d -o barrierwatch /data
COPY --from=build /opt/barrierwatch /opt/barrierwatch
# Off loopback, the service refuses to start until it is given a token.
ENV PATH=/opt/barrierwatch/bin:$PATH \
    BARRIERWATCH_LISTEN=0.0.0.0:8080
USER 10001
WORKDIR /data
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s \
    CMD ["python", "-c", "import http.client as h; c = h.HTTPConnection('127.0.0.1', 8080); c.request('GET', '/readyz'); exit(c.getresponse().status != 200)"]
ENTRYPOINT ["barrierwatch"]
CMD ["--help"]
