# Build from the repository's root: docker build -f docker/Dockerfile .
FROM python:3.11-slim AS build
RUN python -m venv /opt/touchline
WORKDIR /source
COPY requirements.txt requirements-dev.txt ./
# The three packages are the collector's protocols.
RUN /opt/touchline/bin/pip install --no-cache-dir -r requirements.txt -c requirements-dev.txt asyncssh asyncua paho-mqtt
COPY pyproject.toml README.md ./
COPY portal portal
COPY ftc ftc
COPY windstate windstate
COPY templates templates
COPY static static
RUN /opt/touchline/bin/pip install --no-cache-dir --no-deps .

FROM python:3.11-slim
RUN groupadd --gid 10001 touchline \
    && useradd --uid 10001 --gid 10001 --create-home touchline \
    && install -d -o touchline -g touchline -m 700 /data
# The code stays root's, so the portal cannot change it.
COPY --from=build /opt/touchline /opt/touchline
ENV PATH=/opt/touchline/bin:$PATH PYTHONUNBUFFERED=1 TOUCHLINE_ENV=production TOUCHLINE_HOME=/data
USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["touchline"]
CMD ["web", "--host", "0.0.0.0"]
