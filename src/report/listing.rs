//! A table of text with some rows for each policy at each point, for the terminal or the page.

use super::grid::{Grid, wrapped};
use crate::experiment::Group;

pub(super) struct Listing<'a> {
    pub title: String,
    /// Each a name and its unit, which may be empty. The first `labels` are of text.
    pub headings: Vec<(&'static str, &'static str)>,
    pub labels: usize,
    pub groups: Vec<(Group<'a>, Vec<Vec<String>>)>,
}

impl Listing<'_> {
    /// Under its title, with a heading for each point of a sweep.
    pub fn for_terminal(&self) -> String {
        let mut grid = Grid::new(self.labels + 1);
        let lines =
            |&(name, unit): &(&'static str, &'static str)| match (unit, name.rsplit_once(' ')) {
                ("", _) => [String::new(), String::new(), name.to_owned()],
                (_, words) => {
                    let (first, last) = words.unwrap_or(("", name));
                    [first.to_owned(), last.to_owned(), format!("({unit})")]
                }
            };
        let headings: Vec<[String; 3]> =
            [("policy", "")].iter().chain(&self.headings).map(lines).collect();
        for line in (0..3).filter(|&line| headings.iter().any(|it| !it[line].is_empty())) {
            grid.row(headings.iter().map(|heading| &heading[line]));
        }
        let mut point = None;
        for (group, rows) in &self.groups {
            if point.replace(group.params()) != Some(group.params()) && !group.params().0.is_empty()
            {
                grid.row([""]);
                grid.row([group.params().describe()]);
            }
            for (index, row) in rows.iter().enumerate() {
                let policy = if index == 0 { group.policy() } else { "" };
                grid.row([policy].into_iter().chain(row.iter().map(String::as_str)));
            }
        }
        format!("{}\n\n{grid}", wrapped(&self.title))
    }
}
