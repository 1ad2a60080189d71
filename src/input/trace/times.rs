//! The time of each row of a trace: a number, or a date in one column or two.

use super::clock;
use super::date::{self, Date, DateFormat, DateOrder, TimeOfDay};
use super::file::{DATE, TIME, TraceFile};
use super::recording::CALENDAR_TIME;
use super::untimed::{self, Pace};
use crate::error::{Error, Result};
use crate::input::source;
use crate::input::table::Table;
use crate::model::Time;
use crate::text::quoted;

const SET_THE_ORDER: &str =
    "set `workload.trace.date_order` to day-first, month-first or year-first";

/// Reads the times of one table. The first row decides between numbers and dates.
pub(super) struct Times<'a> {
    file: &'a TraceFile,
    unit: Time,
    /// For a table without times.
    pace: Option<Pace>,
    are_dates: Option<bool>,
    /// The last cell that held a date with its time. A busy log has many rows each second.
    last_date: (String, Time),
    /// Under or beside a `date` header, a small number may be a day or the seconds of one.
    least_number: Time,
    /// The order that the file proves, and the line that does.
    proven: Option<(DateOrder, u64)>,
    /// Whether the times of day have offsets, once there has been one.
    have_offsets: Option<bool>,
    /// The first date that does not show its order, as year, month and day.
    first_unclear: Option<[u32; 3]>,
    /// Whether later such dates have another year, month and day.
    varies: [bool; 3],
}

impl<'a> Times<'a> {
    pub fn new(file: &'a TraceFile, table: &Table) -> Self {
        let is_dated = table.has(DATE) && (table.is_given(DATE) || !table.is_given(TIME));
        let least_number = if is_dated { CALENDAR_TIME } else { Time::ZERO };
        let unit = clock::stated_unit(file, table)
            .or_else(|| clock::unit_by_size(table))
            .unwrap_or(Time::SECOND);
        Self {
            file,
            unit,
            pace: (!table.has(TIME)).then(|| Pace::new(file)),
            are_dates: None,
            last_date: (String::new(), Time::ZERO),
            least_number,
            proven: None,
            have_offsets: None,
            first_unclear: None,
            varies: [false; 3],
        }
    }

    /// The time of the current row.
    #[inline(always)]
    pub fn read(&mut self, table: &Table) -> Result<Time> {
        if let Some(pace) = &mut self.pace {
            return pace.next().map_err(|error| table.blame(TIME, error));
        }
        let unit = self.unit.0;
        let is_date = || table.scaled(TIME, unit).is_err() && looks_like_date(table.cell(TIME));
        if *self.are_dates.get_or_insert_with(is_date) {
            return self.remembered_instant(table);
        }
        match table.scaled(TIME, unit).map(Time) {
            Ok(time) if time >= self.least_number => Ok(time),
            number => Err(not_a_number(table, number.err())),
        }
    }

    /// Refuses dates alone, which would put all the requests of a day at one instant. Gives a
    /// warning if the dates seem to be read in the wrong order.
    pub fn finish(&self) -> Result<Option<String>> {
        if self.pace.is_some() {
            return Ok(untimed::notice(self.file));
        }
        if self.are_dates == Some(true) && self.have_offsets.is_none() {
            return Err(Error::at_key("time", "the dates have no time of day")
                .in_file(&self.file.table.path)
                .help(
                    "add it, or if it has its own column, name both: `columns: {date: 1, time: 2}`",
                ));
        }
        // In the wrong order, days that follow each other become months or years.
        let [years_vary, months_vary, days_vary] = self.varies;
        let first = self.first_unclear.filter(|_| (years_vary || months_vary) && !days_vary);
        Ok(first.map(|[.., day]| {
            format!(
                "{}: as read, the dates are months apart and all on day {day} of their month; \
                 if that is wrong, {SET_THE_ORDER}",
                self.file.table.path.display()
            )
        }))
    }

    fn remembered_instant(&mut self, table: &Table) -> Result<Time> {
        let cell = table.filled(TIME)?;
        if table.has(DATE) {
            return self.instant(table);
        }
        if cell != self.last_date.0 {
            self.last_date.1 = self.instant(table)?;
            cell.clone_into(&mut self.last_date.0);
        }
        Ok(self.last_date.1)
    }

    fn instant(&mut self, table: &Table) -> Result<Time> {
        let (column, date, time) = written(table)?;
        let refuse = |fault: &str, help: &str| refuse(table, column, fault, help);
        if let Some(has_offset) = time.map(|time| time.offset.is_some())
            && *self.have_offsets.get_or_insert(has_offset) != has_offset
        {
            let fault = if has_offset { "has an offset" } else { "has no offset" };
            return Err(self::refuse(
                table,
                TIME,
                &format!("{fault} from UTC, unlike the rows above"),
                "give every time an offset, or none",
            ));
        }
        let order = match (date.format, self.file.date_order) {
            (DateFormat::Clear(order), _) => order,
            // The name shows where the month is, so the order says only that the year is last.
            (DateFormat::NamedMonthShortYear, Some(DateOrder::Month)) => DateOrder::Day,
            (_, Some(order)) => order,
            (DateFormat::Dotted, _) => DateOrder::Day,
            (DateFormat::ShortYear | DateFormat::NamedMonthShortYear, _) => {
                return Err(refuse(
                    "has a two-digit year, which may be first or last",
                    SET_THE_ORDER,
                ));
            }
            (DateFormat::DayOrMonthFirst, _) => {
                self.proven_order(table, date)?.ok_or_else(|| {
                    refuse(
                        "may have the day or the month first, and no date settles it",
                        SET_THE_ORDER,
                    )
                })?
            }
        };
        if !matches!(date.format, DateFormat::Clear(_)) {
            let fields = date.year_month_day(order);
            let first = *self.first_unclear.get_or_insert(fields);
            self.varies = std::array::from_fn(|at| self.varies[at] || fields[at] != first[at]);
        }
        date.at(order, time.unwrap_or_default()).ok_or_else(|| {
            let error = refuse(
                &format!("is not a date from 1970 to 2553 when read {}", order.name()),
                "correct it, or check `workload.trace.date_order`",
            );
            match self.proven {
                Some((order, line)) => error.note(format!("line {line} is {}", order.name())),
                None => error,
            }
        })
    }

    /// Looks ahead in a second reading of the file, which a pipe does not allow.
    fn proven_order(&mut self, table: &Table, date: Date) -> Result<Option<DateOrder>> {
        self.proven = self.proven.or(date.evidence().map(|order| (order, table.line())));
        if self.proven.is_none() && self.file.table.path.is_file() {
            let mut ahead = clock::open(self.file, source::open(&self.file.table.path)?)?;
            while self.proven.is_none() && ahead.advance()? {
                self.proven = written(&ahead)?.1.evidence().map(|order| (order, ahead.line()));
            }
        }
        Ok(self.proven.map(|(order, _)| order))
    }
}

fn looks_like_date(cell: &str) -> bool {
    cell.as_bytes().windows(2).any(|pair| matches!(pair, [b'0'..=b'9', b':' | b'/']))
        || date::parse(cell).is_some()
}

/// The column that holds the current row's date, the date, and its time of day.
fn written(table: &Table) -> Result<(usize, Date, Option<TimeOfDay>)> {
    let unknown = |column| {
        let help = "write every row like `2024-03-01 12:00:05`, with any zone as `Z` or `+01:00`";
        refuse(table, column, "is not a date and time that mecsim reads", help)
    };
    match date::parse(table.filled(TIME)?).ok_or_else(|| unknown(TIME))? {
        (Some(date), time) => Ok((TIME, date, time)),
        (None, time) if table.has(DATE) => match date::parse(table.filled(DATE)?) {
            // A spreadsheet may write a date with its midnight.
            Some((Some(date), own)) if own.is_none_or(TimeOfDay::is_midnight) => {
                Ok((DATE, date, time))
            }
            _ => Err(refuse(table, DATE, "is not a date alone", "write it like `2024-03-01`")),
        },
        _ => Err(refuse(
            table,
            TIME,
            "is a time of day without a date",
            "write seconds, or add the date, or name its column: `columns: {date: 1, time: 2}`",
        )),
    }
}

/// `fault` is `None` for a number that is too small to stand with a date.
#[cold]
fn not_a_number(table: &Table, fault: Option<Error>) -> Error {
    let cell = table.cell(TIME);
    match fault {
        None => refuse(
            table,
            TIME,
            "is neither Unix time nor a time of day, yet the table has a `date` column",
            "write times like `12:00:05`; or, to take the numbers alone, name only `time` in `columns`",
        ),
        Some(_) if looks_like_date(cell) => {
            refuse(table, TIME, "is not a number, unlike the times above", "write all times alike")
        }
        Some(error) if cell.parse::<f64>().is_ok_and(|number| number > 1e10) => {
            error.note("if the times are not seconds, set `workload.trace.time_unit`")
        }
        Some(error) => error,
    }
}

#[cold]
fn refuse(table: &Table, column: usize, fault: &str, help: &str) -> Error {
    table.blame(
        column,
        Error::bad_input(format!("{} {fault}", quoted(table.cell(column)))).help(help),
    )
}
