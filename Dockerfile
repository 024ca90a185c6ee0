# .ci/replay_dockerfile.py runs these steps without Docker; it knows only the instructions used here.
FROM python:3.11-slim

# Kernels compiled for a generic processor stay valid on whichever host runs the image.
ENV PATH=/opt/twincrane/venv/bin:$PATH \
    NUMBA_CPU_NAME=generic \
    TWINCRANE_CACHE_DIR=/opt/twincrane/kernels \
    TWINCRANE_DATABASE_URL=sqlite:////data/twincrane.db

COPY constraints.txt pyproject.toml /opt/twincrane/source/
COPY alembic /opt/twincrane/source/alembic
COPY sample_requests /opt/twincrane/source/sample_requests
COPY app /opt/twincrane/source/app
RUN python3 -m venv /opt/twincrane/venv \
    && /opt/twincrane/venv/bin/pip install --quiet --no-cache-dir --disable-pip-version-check \
        --constraint /opt/twincrane/source/constraints.txt /opt/twincrane/source \
    && twincrane compile \
    && chmod -R a+rX,go-w /opt/twincrane \
    && install -d -o 10001 -g 10001 /data

USER 10001:10001
WORKDIR /data
VOLUME /data
EXPOSE 8000
ENTRYPOINT ["twincrane"]
CMD ["serve", "--host", "0.0.0.0"]
