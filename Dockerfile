FROM python:3.11.13-slim-bookworm AS base
ENV PATH=/opt/fusion/bin:$PATH


FROM base AS build
ENV PIP_NO_CACHE_DIR=1
WORKDIR /opt/source
COPY requirements.txt .
RUN python -m venv /opt/fusion && pip install --quiet --no-compile -r requirements.txt
COPY . .
RUN pip install --quiet --no-compile --no-deps . \
    && pip uninstall --quiet --yes altair pydeck setuptools pip \
    && python deploy/slim_image.py \
    && NUMBA_CACHE_DIR=/opt/fusion/kernels specfuse compile \
    && cp deploy/healthcheck.py /opt/fusion \
    && chmod -R a+rX /opt/fusion


FROM base
COPY --from=build /opt/fusion /opt/fusion
USER 10001:10001
WORKDIR /opt/fusion
ENV HOME=/tmp NUMBA_CACHE_DIR=/tmp/kernels PYTHONDONTWRITEBYTECODE=1
ENV LISTEN_ADDRESS=0.0.0.0 PORT=8501 BASE_PATH=""
EXPOSE 8501

HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD ["python", "/opt/fusion/healthcheck.py"]

# numba reads its cache only from a folder that it could also write to.
CMD ["sh", "-c", "cp -rT /opt/fusion/kernels $NUMBA_CACHE_DIR && exec specfuse app --no-browser --host $LISTEN_ADDRESS --port $PORT --base-path \"$BASE_PATH\""]
