FROM python:3.11.13-slim-bookworm

ENV PYTHONDONTWRITEBYTECODE=1 PIP_NO_CACHE_DIR=1 PATH=/opt/fusion/bin:$PATH

WORKDIR /opt/source
COPY requirements.txt .
RUN python -m venv /opt/fusion && pip install --quiet -r requirements.txt
COPY . .
RUN pip install --quiet --no-deps . && NUMBA_CACHE_DIR=/opt/kernels specfuse compile && chmod -R a+rX /opt/kernels

USER 10001:10001
WORKDIR /opt/fusion
ENV HOME=/tmp NUMBA_CACHE_DIR=/tmp/kernels PORT=8501 BASE_PATH=""
EXPOSE 8501

HEALTHCHECK --interval=30s --timeout=10s --start-period=60s \
    CMD python /opt/source/deploy/healthcheck.py

# numba reads its cache only from a folder that it could also write to.
CMD ["sh", "-c", "cp -rT /opt/kernels $NUMBA_CACHE_DIR && exec specfuse app --no-browser --host 0.0.0.0 --port $PORT --base-path \"$BASE_PATH\""]
