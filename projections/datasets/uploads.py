from projections.datasets.loading import start_upload as start_upload
