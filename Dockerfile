FROM python:3.11-slim AS base
ENV PYTHONUNBUFFERED=1 PYTHONPATH=/app PIP_NO_CACHE_DIR=1
RUN useradd --system --uid 10001 --no-create-home sonayomi
WORKDIR /app
COPY constraints.txt ./

FROM base AS rule-server
COPY rule_server/requirements.txt ./
RUN pip install --constraint constraints.txt --requirement requirements.txt
COPY proto/sonayomi_wire sonayomi_wire
COPY rule_server rule_server
USER sonayomi
CMD ["python", "-m", "rule_server"]

FROM base AS signal-server
# PyTorch publishes its CPU builds apart. The default Linux build brings several gigabytes of CUDA.
# With an empty TORCH_INDEX, pip looks only where its own settings say.
ARG TORCH_INDEX=https://download.pytorch.org/whl/cpu
COPY signal_server/requirements.txt ./
RUN pip install ${TORCH_INDEX:+--extra-index-url "$TORCH_INDEX"} --constraint constraints.txt --requirement requirements.txt
# Only the speaker model's weights are read from it, and what it depends on needs a compiler.
RUN pip install --no-deps resemblyzer==0.1.4
COPY proto/sonayomi_wire sonayomi_wire
COPY signal_server signal_server
# The service's user must be able to write here, or numba would not read it either.
ENV NUMBA_CACHE_DIR=/var/cache/sonayomi
# The large model's encoder and the speech models are downloaded here. A new volume takes this folder's owner.
ENV HF_HOME=/var/cache/sonayomi/downloads
RUN python -m signal_server --compile-only && mkdir /var/cache/sonayomi/downloads && chown -R sonayomi /var/cache/sonayomi
USER sonayomi
CMD ["python", "-m", "signal_server"]
