/**
 * The forms in which the server answers, as view.py, prices.py and opening.py make them.
 *
 * @typedef {[x: number, y: number]} Point
 * @typedef {[x: number, y: number, width: number, height: number]} Area In the plant's own units. y runs upwards.
 * @typedef {"blocked" | "aisle" | "pillar" | "zone"} Tool
 * @typedef {{do: string, [key: string]: unknown}} Action One of those in actions.py.
 */

/**
 * @typedef {object} View A draft in one period.
 * @property {number} period
 * @property {{name: string, moves: number, is_faulty: boolean}[]} periods
 * @property {string[]} departments
 * @property {Area} outline
 * @property {string} unit
 * @property {boolean} has_own_sizes This is true in a hall, and false on equal cells.
 * @property {boolean} is_schematic
 * @property {{area: Area, name: string}[]} cells A hall has none.
 * @property {Fixture[]} fixtures
 * @property {Tool[]} tools
 * @property {{step: number, gaps: number[], areas: number[]}} guides
 * @property {Place[]} places
 * @property {number | null} selected The flows and the routes are this department's.
 * @property {Flow[]} flows
 * @property {{state: string, area: Area}[]} ways These are the floor that vehicles use, and the doors.
 * @property {{start: Point, end: Point, load: number}[] | null} routes
 * @property {number} cost
 * @property {Figure[]} figures
 * @property {Fault[]} faults
 * @property {number} fault_count
 */

/**
 * @typedef {object} WorkParts
 * @property {string} title
 * @property {string[]} notes
 * @property {boolean} can_undo
 * @property {boolean} can_redo
 * @property {string[]} alternatives
 * @property {Search | null} search
 *
 * @typedef {View & WorkParts} WorkView
 */

/**
 * @typedef {object} Place
 * @property {number} department
 * @property {Area} area
 * @property {Area | null} origin The department moves from here at the start of the period.
 * @property {boolean} has_pin
 * @property {boolean} is_held
 * @property {boolean} is_faulty
 */

/**
 * @typedef {object} Flow
 * @property {number} source
 * @property {number} sink
 * @property {number} amount
 * @property {boolean} is_both_ways
 * @property {string} amount_text
 * @property {string} distance_text
 */

/**
 * @typedef {{state: Tool, area: Area, name: string, departments: number[], label: string}} Fixture
 * @typedef {{key: string, label: string, text: string, note: string, sign: number}} Figure
 * @typedef {{sentence: string, when: string, periods: number[], departments: number[]}} Fault
 * @typedef {{is_running: boolean, fraction: number, cost: number | null, words: string}} Search
 * @typedef {{name: string, content: string}} Upload Its content is in base64.
 * @typedef {{work: string, title: string, changed: string}} Recent
 * @typedef {{work?: string, remark?: string, has_tables?: boolean, question?: Question}} Opened
 * @typedef {{name: string, columns: string[], rows: {name: string, cells: string[]}[]}} Sheet
 */

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} words
 * @property {{option: "columns" | "tables", name: string, meaning: string}[]} offers
 * @property {{name: string, form: string, role: string, why: string}[]} tables
 * @property {Sheet[]} sheets
 * @property {string[]} meanings
 * @property {string[]} roles
 */

export {};
