# Build from the project's root: docker build --file docker/Dockerfile --tag ctspweb:local .
FROM python:3.11-slim AS build
WORKDIR /source
COPY . .
RUN python -m venv /opt/ctsp \
    && /opt/ctsp/bin/pip install --no-cache-dir --constraint requirements.txt .

FROM python:3.11-slim
# The osmium wheel links to the system's libexpat.
RUN apt-get update \
    && apt-get install --yes --no-install-recommends libexpat1 \
    && rm -rf /var/lib/apt/lists/*
RUN useradd --uid 10001 --user-group --home-dir /data ctsp \
    && install --directory --owner ctsp --group ctsp --mode 700 /data /data/cache /files
COPY --from=build /opt/ctsp /opt/ctsp
# Kernels are machine code for one processor model, so they are compiled where they run, into /data/cache.
ENV PATH=/opt/ctsp/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    CTSP_DATA_DIR=/data
USER 10001:10001
EXPOSE 8000
CMD ["ctsp", "serve", "--host", "0.0.0.0", "--port", "8000"]
