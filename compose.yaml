services:
  fusion: &fusion
    build: .
    restart: unless-stopped
    ports:
      - "127.0.0.1:8501:8501"  # for a proxy on this machine; "8501:8501" opens it to the network
    environment:
      BASE_PATH: ${BASE_PATH:-}
      SPECFUSE_WORKERS: ${SPECFUSE_WORKERS:-2}
      # From your shell or a .env file. An empty limit has its default (docs/hosting.md).
      SPECFUSE_MAX_UPLOAD_MB: ${SPECFUSE_MAX_UPLOAD_MB:-}
      SPECFUSE_MAX_SAMPLES: ${SPECFUSE_MAX_SAMPLES:-}
      SPECFUSE_MAX_GRID_CELLS: ${SPECFUSE_MAX_GRID_CELLS:-}
      SPECFUSE_MAX_FREQUENCIES: ${SPECFUSE_MAX_FREQUENCIES:-}
      SPECFUSE_MAX_MELS: ${SPECFUSE_MAX_MELS:-}
      SPECFUSE_MAX_ITERATIONS: ${SPECFUSE_MAX_ITERATIONS:-}
      SPECFUSE_MAX_WINDOWS: ${SPECFUSE_MAX_WINDOWS:-}
      SPECFUSE_MAX_WINDOW_SECONDS: ${SPECFUSE_MAX_WINDOW_SECONDS:-}
      SPECFUSE_MAX_TILE_MB: ${SPECFUSE_MAX_TILE_MB:-}
      SPECFUSE_MAX_CACHE_MB: ${SPECFUSE_MAX_CACHE_MB:-}
      SPECFUSE_MAX_PENDING_MB: ${SPECFUSE_MAX_PENDING_MB:-}
      SPECFUSE_MAX_FILES: ${SPECFUSE_MAX_FILES:-}
      SPECFUSE_MAX_LIVE: ${SPECFUSE_MAX_LIVE:-}
    mem_limit: 4g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes:
      - /tmp  # on disk, not tmpfs: uploads wait here, and long ones are decoded to here

  # With `--profile second`: another process, with the same limits of its own (docs/hosting.md).
  second:
    <<: *fusion
    profiles: [second]
    ports:
      - "127.0.0.1:8502:8501"
