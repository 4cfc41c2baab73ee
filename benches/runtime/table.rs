//! A Markdown table, printed row by row and summed up by geometric means.

use std::fmt;

use anyhow::Result;

use crate::measure::Measure;

#[derive(Clone, Copy)]
pub(crate) enum Cell {
    Empty,
    Milliseconds(f64),
    Megabytes(f64),
    Ratio(f64),
}

impl Cell {
    pub(crate) fn time(measure: Option<Measure>) -> Cell {
        measure.map_or(Cell::Empty, |it| Cell::Milliseconds(it.time.as_secs_f64() * 1e3))
    }

    pub(crate) fn memory(measure: Option<Measure>) -> Cell {
        measure.map_or(Cell::Empty, |it| Cell::Megabytes(it.peak_bytes as f64 / 1e6))
    }

    /// How many times as fast the first is.
    pub(crate) fn speed_up(fast: Option<Measure>, slow: Option<Measure>) -> Cell {
        let ratio = |(fast, slow): (Measure, Measure)| slow.time.div_duration_f64(fast.time);
        fast.zip(slow).map(ratio).map_or(Cell::Empty, Cell::Ratio)
    }

    fn ratio(self) -> Option<f64> {
        if let Cell::Ratio(ratio) = self { Some(ratio) } else { None }
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Cell::Empty => Ok(()),
            Cell::Milliseconds(it) if it < 100.0 => write!(f, "{it:.1} ms"),
            Cell::Milliseconds(it) => write!(f, "{it:.0} ms"),
            Cell::Megabytes(it) => write!(f, "{it:.0} MB"),
            Cell::Ratio(it) if it < 10.0 => write!(f, "{it:.2}"),
            Cell::Ratio(it) => write!(f, "{it:.0}"),
        }
    }
}

pub(crate) struct Table {
    columns: Vec<Vec<f64>>,
}

impl Table {
    pub(crate) fn start(headings: &[&str]) -> Table {
        println!(
            "\n| Program | {} |\n|---|{}",
            headings.join(" | "),
            "--:|".repeat(headings.len())
        );
        Table { columns: vec![Vec::new(); headings.len()] }
    }

    pub(crate) fn fill<'a>(
        mut self,
        rows: impl Iterator<Item = Result<(&'a str, Vec<Cell>)>>,
    ) -> Result<()> {
        for row in rows {
            let (name, cells) = row?;
            self.columns
                .iter_mut()
                .zip(&cells)
                .for_each(|(column, cell)| column.extend(cell.ratio()));
            print_row(name, cells.into_iter());
        }
        self.sum_up("Geometric mean", |it| {
            (it.iter().map(|it| it.ln()).sum::<f64>() / it.len() as f64).exp()
        });
        self.sum_up("Worst", |it| it.iter().copied().fold(f64::INFINITY, f64::min));
        Ok(())
    }

    fn sum_up(&self, name: &str, summary: impl Fn(&[f64]) -> f64) {
        let cell = |column: &Vec<f64>| {
            if column.is_empty() { Cell::Empty } else { Cell::Ratio(summary(column)) }
        };
        print_row(&format!("**{name}**"), self.columns.iter().map(cell));
    }
}

fn print_row(name: &str, cells: impl Iterator<Item = Cell>) {
    println!("| {name} | {} |", cells.map(|it| it.to_string()).collect::<Vec<_>>().join(" | "));
}
