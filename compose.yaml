services:
  fusion:
    build: .
    restart: unless-stopped
    ports:
      - "127.0.0.1:8501:8501"  # for a proxy on this machine; "8501:8501" opens it to the network
    environment:
      BASE_PATH: ${BASE_PATH:-}
      SPECFUSE_WORKERS: ${SPECFUSE_WORKERS:-2}
      SPECFUSE_MAX_UPLOAD_MB: ${SPECFUSE_MAX_UPLOAD_MB:-1500}
    mem_limit: 4g
    read_only: true
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    volumes:
      - /tmp  # on disk, not tmpfs: long uploads are decoded to here
