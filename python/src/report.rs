//! Finished results, and the sums that their tables need.

use std::path::PathBuf;
use std::sync::Arc;

use mecsim::{Estimate, Report};
use pyo3::prelude::*;

use crate::interrupt::detached;

#[pyclass(frozen, module = "mecsim._core")]
pub struct NativeReport(Arc<Report>);

impl From<Report> for NativeReport {
    fn from(report: Report) -> Self {
        Self(Arc::new(report))
    }
}

#[pymethods]
impl NativeReport {
    #[staticmethod]
    fn load(py: Python<'_>, folder: PathBuf) -> PyResult<Self> {
        detached(py, move || Report::load(folder)).map(Self::from)
    }

    fn save(&self, py: Python<'_>, folder: PathBuf) -> PyResult<()> {
        let report = Arc::clone(&self.0);
        detached(py, move || report.save(folder))
    }

    fn draw(&self, py: Python<'_>) -> PyResult<Vec<(String, String)>> {
        let report = Arc::clone(&self.0);
        detached(py, move || report.draw())
    }

    fn json(&self) -> PyResult<Vec<u8>> {
        let mut json = Vec::new();
        self.0.results().write_json(&mut json)?;
        Ok(json)
    }

    fn table(&self) -> String {
        self.0.results().to_string()
    }

    fn warnings(&self) -> Vec<String> {
        self.0.warnings()
    }
}

/// The mean, and the half-width of its 95% confidence interval.
#[pyfunction]
fn estimate(samples: Vec<f64>) -> Option<(f64, Option<f64>)> {
    Estimate::of(samples).map(|estimate| (estimate.mean, estimate.margin))
}

#[pyfunction]
fn in_one_unit(texts: Vec<String>) -> Option<(String, Vec<f64>)> {
    mecsim::in_one_unit(&texts)
}

/// Python has no zstd of its own before 3.14.
#[pyfunction]
fn decompress(py: Python<'_>, compressed: &[u8]) -> PyResult<Vec<u8>> {
    Ok(py.detach(|| zstd::decode_all(compressed))?)
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add_class::<NativeReport>()?;
    module.add_function(wrap_pyfunction!(estimate, module)?)?;
    module.add_function(wrap_pyfunction!(in_one_unit, module)?)?;
    module.add_function(wrap_pyfunction!(decompress, module)?)
}
