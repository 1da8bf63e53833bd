FROM python:3.11-slim-bookworm
WORKDIR /opt/kundeportal
COPY . .
RUN scripts/system-packages run \
    && pip install --no-cache-dir --constraint requirements.txt . \
    && useradd --system --create-home --home-dir /var/lib/kundeportal kundeportal
USER kundeportal
ENV KUNDEPORTAL_DATA_DIR=/var/lib/kundeportal
