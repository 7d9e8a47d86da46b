FROM python:3.13-slim AS build
RUN python -m venv /opt/emfdesk
WORKDIR /src
COPY requirements.txt .
RUN /opt/emfdesk/bin/pip install --no-cache-dir --requirement requirements.txt
COPY . .
RUN /opt/emfdesk/bin/pip install --no-cache-dir --no-deps .

FROM python:3.13-slim
RUN useradd --uid 10001 --no-create-home emfdesk && install --directory --owner emfdesk --mode 700 /data
COPY --from=build /opt/emfdesk /opt/emfdesk
ENV PATH=/opt/emfdesk/bin:$PATH \
    PYTHONUNBUFFERED=1 \
    EMFDESK_DATA_DIR=/data \
    EMFDESK_LISTEN_HOST=0.0.0.0
USER 10001
WORKDIR /data
EXPOSE 8000
CMD ["emfdesk", "serve"]
