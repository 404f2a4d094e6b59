FROM python:3.12-slim AS build
RUN apt-get update && apt-get install --yes --no-install-recommends gcc libc6-dev
COPY . /source
RUN python -m venv /opt/kinseq \
    && /opt/kinseq/bin/pip install --no-cache-dir "/source[dask,postgresql]"

FROM python:3.12-slim
RUN useradd --uid 10001 --create-home kinseq && install -d -o kinseq -g kinseq /data
COPY --from=build /opt/kinseq /opt/kinseq
ENV PATH=/opt/kinseq/bin:$PATH KINSEQ_DATA_DIR=/data KINSEQ_HOST=0.0.0.0
USER 10001
WORKDIR /home/kinseq
VOLUME /data
EXPOSE 8000
HEALTHCHECK --start-period=30s CMD ["python", "-c", "import os, urllib.request as u; u.urlopen('http://127.0.0.1:%s/readyz' % os.environ.get('KINSEQ_PORT', 8000))"]
CMD ["kinseq", "serve"]
