"""A FastAPI application with one route that does nothing, served as kinseq is."""

import sys

import uvicorn
from fastapi import FastAPI

app = FastAPI(openapi_url=None)


@app.get("/readyz")
async def nothing() -> None:
    pass


if __name__ == "__main__":
    uvicorn.run(app, port=int(sys.argv[-1]), log_config=None, access_log=False)
